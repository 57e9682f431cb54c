#include <monofsi/base/parallel.h>
#include <monofsi/discretization/face_terms.h>
#include <monofsi/discretization/face_values.h>
#include <monofsi/discretization/moving_load.h>
#include <monofsi/discretization/pressure_shapes.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    double
    zero(unsigned int /*index*/)
    {
      return 0;
    }

  } // namespace

  template <int dim>
  struct FaceTerms<dim>::Face : FaceValues<dim>
  {
    template <typename T>
    using AtPoints = std::array<T, max_nodes<dim - 1>>;

    const BoundaryCondition *condition; ///< Null on the interface.
    bool                     owned;
    int                      outlet; ///< Negative if it has no OutletModel.

    /// Whether the face belongs to an inlet and has nodes of a solid on its
    /// rim. The shape functions of those nodes reach into the inlet, so their
    /// momentum rows would get a share of the force that holds the inlet's
    /// velocity. That force is not the solid's to bear. It is nearly all
    /// pressure, so the face adds the cell's pressure to those rows, which
    /// cancels it.
    bool relieves_solid;

    /// Whether it bears Step::preload, and nothing else.
    bool bears_preload = false;

    /// The pressure is the first component of its load.
    AtPoints<MovingLoad<dim>>                      pressure = {}, traction = {};
    AtPoints<Tensor<1, dim>>                       past_displacement = {};
    AtPoints<typename PressureShapes<dim>::Values> pressure_shapes   = {};

    /// At Gauss point @p q, from the unknowns `entry(offset)`.
    template <typename Entry>
    double
    cell_pressure(const Level<dim>  &level,
                  const unsigned int q,
                  const Entry       &entry) const
    {
      double p = 0;
      for (unsigned int m = 0; m <= dim; ++m)
        p +=
          pressure_shapes[q][m] * entry(level.cells[this->cell].pressure + m);
      return p;
    }
  };

  template <int dim>
  FaceTerms<dim>::FaceTerms(const Level<dim> &level, const Iterate &iterate)
    : level(level)
    , iterate(iterate)
  {
    // The hydrostatic pressure acts wherever the fluid's boundary can yield.
    const Domain   &domain = level.domain;
    const Material &first  = domain.materials[0];
    const bool has_weight  = !first.is_solid() && !first.body_force.is_zero();
    if (has_weight)
      for (const FaceValues<dim> &face :
           face_values_on(level, domain.faces_of({"interface"}, ""), true))
        add_face(face, nullptr, -1);

    for (const FaceValues<dim> &face :
         face_values_on(level, domain.prestressed_faces, true))
      {
        add_face(face, nullptr, -1);
        faces.back().bears_preload = true;
      }

    for (const BoundaryCondition &condition : domain.conditions)
      {
        int outlet = -1;
        if (condition.outlet)
          {
            outlet = static_cast<int>(outlets.size());
            outlets.push_back({condition.outlet.get(), 0, 0});
          }
        if (!condition.is_open() && !condition.prescribes_flow() &&
            !condition.has_force())
          continue;

        for (const FaceValues<dim> &face :
             face_values_on(level, domain.faces_of(condition), true))
          {
            const bool meets_solid =
              std::any_of(face.offsets.begin(),
                          face.offsets.end(),
                          [&](unsigned int i) { return level.solid[i]; });
            const bool bears_weight =
              has_weight && !level.cells[face.cell].material->is_solid();
            if (condition.prescribes_flow() ?
                  meets_solid :
                  condition.has_force() || bears_weight)
              add_face(face, &condition, outlet);
          }
      }
  }

  template <int dim>
  void
  FaceTerms<dim>::add_face(const FaceValues<dim>   &values,
                           const BoundaryCondition *condition,
                           const int                outlet)
  {
    faces_of_cell.emplace(values.cell, faces.size());
    faces.push_back({values,
                     condition,
                     values.cell < level.n_owned_cells,
                     outlet,
                     condition != nullptr && condition->prescribes_flow()});

    const PressureShapes<dim> shapes(level, values.cell);
    for (unsigned int q = 0; q < values.n_points(); ++q)
      faces.back().pressure_shapes[q] =
        shapes.values(values.unit_point(q), values.positions[q]);
  }

  template <int dim>
  FaceTerms<dim>::~FaceTerms() = default;

  template <int dim>
  template <typename Derivative>
  auto
  FaceTerms<dim>::seeded(const Face &face, const Derivative &derivative) const
  {
    return face.gather([&](const unsigned int offset) {
      auto y = derivative(offset);
      y *= iterate.step.theta;
      y += iterate.at_balance(offset);
      return y;
    });
  }

  template <int dim>
  template <typename Point>
  auto
  FaceTerms<dim>::relative_velocity(const Face        &face,
                                    const unsigned int q,
                                    const Point       &point) const
  {
    return point.u - iterate.step.velocity_factor() *
                       (point.d - face.past_displacement[q]);
  }

  template <int dim>
  template <typename Nodal>
  auto
  FaceTerms<dim>::outflow(const Face &face, const Nodal &nodal) const
  {
    const auto                             points = face.evaluate(nodal);
    typename Nodal::value_type::value_type sum(0.);
    for (unsigned int q = 0; q < face.n_points(); ++q)
      sum += relative_velocity(face, q, points[q]) * points[q].area;
    return sum;
  }

  template <int dim>
  template <typename Nodal, typename Points>
  void
  FaceTerms<dim>::add_inflation(const Face &face,
                                Nodal       nodal,
                                Points     &points) const
  {
    for (unsigned int i = 0; i < face.n_nodes(); ++i)
      for (unsigned int k = 0; k < dim; ++k)
        if (iterate.step.unloads)
          nodal[i][k] *= -1.;
        else
          nodal[i][k] = -iterate.inflation.begin()[face.offsets[i] + k];
    const Points unloaded = face.evaluate(nodal);

    if (iterate.step.unloads)
      points = face.evaluate(Nodal(face.n_nodes()));
    for (unsigned int q = 0; q < face.n_points(); ++q)
      {
        points[q].inflation = -unloaded[q].d;
        points[q].unloaded_share =
          norm(unloaded[q].area) / face.areas[q].norm();
      }
  }

  template <int dim>
  template <typename Nodal, typename Change>
  auto
  FaceTerms<dim>::integrate(const Face   &face,
                            const Nodal  &nodal,
                            const Change &pressure_change) const
  {
    using Number = decltype(pressure_change(0U));
    if (face.bears_preload && iterate.step.preload == 0)
      return
        typename Face::template List<Tensor<1, dim, Number>>(face.n_nodes());

    auto points = face.evaluate(nodal);
    if (iterate.step.unloads || (iterate.inflation.size() > 0 &&
                                 level.cells[face.cell].material->is_solid()))
      add_inflation(face, nodal, points);

    auto residual = face.test([&](const unsigned int q) {
      const FacePoint<dim, Number> &point = points[q];
      Number pressure = face.pressure[q].value[0] + pressure_change(q);
      Tensor<1, dim, Number> traction(face.traction[q].value);
      for (unsigned int j = 0; j < dim; ++j)
        {
          // The loads were evaluated at the present displacement, so this
          // shift is zero. Only its derivative counts.
          const Number shift = point.d[j] - value_of(point.d[j]);
          pressure += face.pressure[q].gradient[0][j] * shift;
          for (unsigned int k = 0; k < dim; ++k)
            traction[k] += face.traction[q].gradient[k][j] * shift;
        }

      const Tensor<1, dim, Number> force =
        face.condition == nullptr ?
          Number(-pressure) * point.area :
          boundary_force(*face.condition,
                         *level.cells[face.cell].material,
                         iterate.step.balance_time(),
                         point,
                         relative_velocity(face, q, point),
                         pressure,
                         traction);
      return Tensor<1, dim, Number>(-force);
    });

    for (unsigned int i = 0; face.relieves_solid && i < face.n_nodes(); ++i)
      if (!level.solid[face.offsets[i]])
        residual[i].clear();
    return residual;
  }

  template <int dim>
  void
  FaceTerms<dim>::update()
  {
    const Step &step = iterate.step;

    std::vector<double> flow_rates(outlets.size());
    for (Face &face : faces)
      {
        const auto past = face.evaluate(iterate.past.fields);
        for (unsigned int q = 0; q < face.n_points(); ++q)
          face.past_displacement[q] = past[q].d;
        if (face.owned && face.outlet >= 0)
          flow_rates[face.outlet] += outflow(face, seeded(face, zero));
      }
    parallel::sum(flow_rates);

    for (unsigned int k = 0; k < outlets.size(); ++k)
      {
        outlets[k].flow_rate = flow_rates[k];
        outlets[k].pressure  = outlets[k].model->pressure(
          step, iterate.past.stored_pressures[k], flow_rates[k]);
      }

    parallel::collectively([&] {
      for (Face &face : faces)
        update_loads(face);
    });
  }

  template <int dim>
  void
  FaceTerms<dim>::update_loads(Face &face) const
  {
    const Step &step   = iterate.step;
    const auto  points = face.evaluate(seeded(face, zero));
    for (unsigned int q = 0; q < face.n_points(); ++q)
      {
        MovingLoad<dim>     &pressure = face.pressure[q];
        const Tensor<1, dim> moved    = points[q].position + points[q].d;
        pressure                      = {};
        if (face.bears_preload)
          {
            // A face of the fluid has the solid on its outside.
            pressure.value[0] =
              step.preload * level.domain.prestress *
              (level.cells[face.cell].material->is_solid() ? 1 : -1);
            continue;
          }
        if (face.relieves_solid)
          {
            pressure.value[0] =
              face.cell_pressure(level, q, [&](unsigned int i) {
                return iterate.now.begin()[i];
              });
            continue;
          }

        if (face.outlet >= 0)
          pressure.value[0] = outlets[face.outlet].pressure;
        else if (face.condition != nullptr &&
                 face.condition->load != BoundaryCondition::Load::none)
          {
            const Formula   &formula = face.condition->value;
            const Vector3    particle(points[q].position);
            const double     time = step.balance_time();
            MovingLoad<dim> &load =
              face.condition->load == BoundaryCondition::Load::traction ?
                face.traction[q] :
                pressure;
            load.value =
              step.load *
              to_tensor<dim>(formula.vector(particle, Vector3(moved), time));
            if (formula.depends_on_moved_point())
              load.gradient =
                step.load * MovingLoad<dim>::gradient_of(formula,
                                                         Coordinates(particle),
                                                         Vector3(moved),
                                                         time,
                                                         level.domain);
          }

        if (!level.cells[face.cell].material->is_solid())
          {
            pressure.value[0] -= iterate.hydrostatic.at(moved);
            pressure.gradient[0] -= iterate.hydrostatic.gradient<dim>();
          }
      }
  }

  template <int dim>
  PerNode<dim - 1, Tensor<1, dim>>
  FaceTerms<dim>::nodal_forces(const unsigned int cell,
                               const unsigned int number) const
  {
    PerNode<dim - 1, Tensor<1, dim>> forces(
      level.unit.faces[number].nodes.size());
    for (auto [f, end] = faces_of_cell.equal_range(cell); f != end; ++f)
      if (const Face &face = faces[f->second]; face.face == number)
        {
          const auto r = integrate(face, seeded(face, zero), zero);
          for (unsigned int i = 0; i < face.n_nodes(); ++i)
            forces[i] -= r[i];
        }
    return forces;
  }

  template <int dim>
  std::vector<double>
  FaceTerms<dim>::stored_pressures() const
  {
    std::vector<double> result = iterate.past.stored_pressures;
    for (unsigned int k = 0; k < outlets.size(); ++k)
      result[k] = outlets[k].model->stored_value(iterate.step,
                                                 result[k],
                                                 outlets[k].flow_rate);
    return result;
  }

  template <int dim>
  void
  FaceTerms<dim>::add_residual(Vector &residual) const
  {
    for (const Face &face : faces)
      if (face.owned)
        {
          const auto r = integrate(face, seeded(face, zero), zero);
          for (unsigned int i = 0; i < face.n_nodes(); ++i)
            for (unsigned int k = 0; k < dim; ++k)
              residual.local_element(velocity_of<dim>(face.offsets[i]) + k) +=
                r[i][k];
        }
  }

  template <int dim>
  std::vector<double>
  FaceTerms<dim>::outlet_pressure_changes(const Vector &direction) const
  {
    std::vector<double> changes(outlets.size());
    for (const Face &face : faces)
      if (face.owned && face.outlet >= 0)
        changes[face.outlet] +=
          outlets[face.outlet].model->resistance(iterate.step) *
          outflow(face,
                  seeded(face,
                         [&](unsigned int i) {
                           return dual(0, direction.begin()[i]);
                         }))
            .dx(0);
    parallel::sum(changes);
    return changes;
  }

  template <int dim>
  template <typename Direction>
  void
  FaceTerms<dim>::add_changes(Vector                    &result,
                              const Direction           &direction,
                              const std::vector<double> &pressure_changes) const
  {
    for (const Face &face : faces)
      if (face.owned)
        {
          const auto r = integrate(
            face,
            seeded(face, [&](unsigned int i) { return dual(0, direction(i)); }),
            [&](const unsigned int q) {
              if (face.relieves_solid)
                return dual(0, face.cell_pressure(level, q, direction));
              return dual(0,
                          face.outlet < 0 ? 0 : pressure_changes[face.outlet]);
            });
          for (unsigned int i = 0; i < face.n_nodes(); ++i)
            for (unsigned int k = 0; k < dim; ++k)
              result.local_element(velocity_of<dim>(face.offsets[i]) + k) +=
                r[i][k].dx(0);
        }
  }

  template <int dim>
  void
  FaceTerms<dim>::add_derivative(Vector &result, const Vector &direction) const
  {
    add_changes(
      result,
      [&](const unsigned int i) { return direction.begin()[i]; },
      outlet_pressure_changes(direction));
  }

  template <int dim>
  void
  FaceTerms<dim>::add_outlet_column(const unsigned int outlet,
                                    Vector            &result) const
  {
    std::vector<double> unit(outlets.size());
    unit[outlet] = 1;
    add_changes(result, zero, unit);
  }

  template <int dim>
  void
  FaceTerms<dim>::add_outlet_rows(const std::vector<double> &factors,
                                  Vector                    &result) const
  {
    for (const Face &face : faces)
      if (face.owned && face.outlet >= 0)
        {
          const double factor =
            factors[face.outlet] *
            outlets[face.outlet].model->resistance(iterate.step);
          face.add_gradient(
            iterate.now,
            [&](const auto &entry) {
              return Dual<double, 1>(
                factor * outflow(face, seeded(face, [&](unsigned int i) {
                                   return dual(0, entry(i).dx(0));
                                 })));
            },
            result);
        }
  }

  template <int dim>
  auto
  FaceTerms<dim>::differentiate(const Face &face) const
  {
    using Number = Dual<double, by_outlet + 1>;
    int next     = 0;
    return integrate(
      face,
      seeded(face,
             [&](unsigned int) { return Number(by_outlet + 1, next++, 0.); }),
      [&](const unsigned int q) {
        Number p(by_outlet + 1, by_outlet, 0.);
        for (unsigned int m = 0;
             face.relieves_solid && m < n_cell_unknowns<dim>;
             ++m)
          p.fastAccessDx(by_cell_pressure + m) = face.pressure_shapes[q][m];
        return p;
      });
  }

  template <int dim>
  void
  FaceTerms<dim>::add_transposed(
    Vector                                                &result,
    const std::function<Weights(const FaceValues<dim> &)> &weights) const
  {
    std::vector<double> by_outlets(outlets.size());
    for (const Face &face : faces)
      if (const Weights w = weights(face); !w.empty())
        {
          const auto r   = differentiate(face);
          auto       sum = w[0] * r[0];
          for (unsigned int i = 1; i < face.n_nodes(); ++i)
            sum += w[i] * r[i];

          for (unsigned int j = 0; j < face.n_nodes(); ++j)
            for (unsigned int c = 0; c < n_node_unknowns<dim>; ++c)
              result.local_element(face.offsets[j] + c) +=
                sum.dx(j * n_node_unknowns<dim> + c);
          for (unsigned int m = 0; m < n_cell_unknowns<dim>; ++m)
            result.local_element(level.cells[face.cell].pressure + m) +=
              sum.dx(by_cell_pressure + m);
          if (face.outlet >= 0)
            by_outlets[face.outlet] += sum.dx(by_outlet);
        }
    parallel::sum(by_outlets);
    add_outlet_rows(by_outlets, result);
  }

  template <int dim>
  void
  FaceTerms<dim>::add_transposed(Vector &result, const Vector &weights) const
  {
    add_transposed(result, [&](const FaceValues<dim> &face) {
      Weights w;
      for (unsigned int i = 0;
           face.cell < level.n_owned_cells && i < face.n_nodes();
           ++i)
        w.push_back(
          to_tensor<dim>(weights.begin() + velocity_of<dim>(face.offsets[i])));
      return w;
    });
  }

  template <int dim>
  void
  FaceTerms<dim>::add_cell_matrix(const unsigned int cell,
                                  CellMatrix<dim>   &matrix) const
  {
    const bool solid = level.cells[cell].material->is_solid();
    for (auto [f, end] = faces_of_cell.equal_range(cell); f != end; ++f)
      {
        const Face &face = faces[f->second];
        const auto  r    = differentiate(face);

        const std::vector<unsigned int> &nodes =
          level.unit.faces[face.face].nodes;
        for (unsigned int i = 0; i < nodes.size(); ++i)
          for (unsigned int k = 0; k < dim; ++k)
            {
              const auto add = [&](const unsigned int node,
                                   const unsigned int unknown,
                                   const double       value) {
                matrix.add(nodes[i], velocity_of<dim>(k), node, unknown, value);
              };
              for (unsigned int m = 0; m < n_cell_unknowns<dim>; ++m)
                add(CellMatrix<dim>::n, m, r[i][k].dx(by_cell_pressure + m));
              for (unsigned int j = 0; j < nodes.size(); ++j)
                for (unsigned int c = 0; c < n_node_unknowns<dim>; ++c)
                  if (const double value =
                        r[i][k].dx(j * n_node_unknowns<dim> + c);
                      solid && is_velocity<dim>(c))
                    add(nodes[j],
                        displacement_of<dim>(c),
                        iterate.step.velocity_factor() * value);
                  else
                    add(nodes[j], c, value);
            }
      }
  }

  template class FaceTerms<2>;
  template class FaceTerms<3>;
} // namespace monofsi
