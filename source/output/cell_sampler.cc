#include <monofsi/output/cell_sampler.h>
#include <monofsi/physics/solid_equations.h>

#include <Eigen/LU>

namespace monofsi
{
  namespace
  {
    template <int dim>
    Tensor<2, 3>
    to_3d(const Tensor<2, dim> &A)
    {
      Tensor<2, 3> result;
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < dim; ++j)
          result[i][j] = A[i][j];
      return result;
    }

    Sample::Matrix
    to_matrix(const Tensor<2, 3> &A)
    {
      return {Vector3(A[0]), Vector3(A[1]), Vector3(A[2])};
    }

    using Prestrain3 = Prestrain<3, double, double>;
  } // namespace

  template <int dim>
  CellSampler<dim>::CellSampler(const Level<dim>          &level,
                                const unsigned int         cell,
                                const Vector              &y,
                                const HydrostaticPressure &hydrostatic,
                                const SolidPast           &past)
    : domain(level.domain)
    , coarse_cell(level.cells[cell].coarse)
    , placement(level.placement_of(level.cells[cell]))
    , unit(level.unit)
    , material(*level.cells[cell].material)
    , hydrostatic(material.is_solid() ? HydrostaticPressure() : hydrostatic)
    , pressure_shapes(level, cell)
  {
    const auto x = level.positions_of(level.cells[cell]),
               d = level.vectors_of(level.cells[cell], y),
               u = level.vectors_of(level.cells[cell], y, velocity_of<dim>(0));
    for (unsigned int i = 0; i < x.size(); ++i)
      nodal.push_back({x[i], d[i], u[i]});
    std::copy_n(y.begin() + level.cells[cell].pressure,
                n_cell_unknowns<dim>,
                pressure.begin());
    if (!material.is_solid())
      return;

    const auto displacements = [&](const Vector &vector) {
      return level.vectors_of(level.cells[cell], vector);
    };
    unloading = past.unloading;
    if (past.inflation.size() > 0)
      inflation = displacements(past.inflation);
    for (const auto &[weight, state] : past.strain_rate)
      strain_rate.emplace_back(weight, displacements(*state));
    if (const auto [weight, vector] = past.spread; vector != nullptr)
      spread = {weight, displacements(*vector)};
    if (!material.law->incompressible() && !past.is_steady)
      project_pressure();
  }

  template <int dim>
  Tensor<2, 3>
  CellSampler<dim>::gradient_of(const Displacements &d,
                                const Vector3       &unit_point,
                                const Interpolated  &at) const
  {
    if (d.empty())
      return {};
    const UnitCell::Shapes shapes = unit.shapes(unit_point);
    Tensor<2, dim>         gradient;
    for (unsigned int i = 0; i < d.size(); ++i)
      gradient += outer_product(d[i], to_tensor<dim>(shapes.gradients[i]));
    return to_3d(gradient * invert(at.grad_position));
  }

  template <int dim>
  void
  CellSampler<dim>::add_solid(const Vector3      &unit_point,
                              const Interpolated &at,
                              Sample             &sample) const
  {
    // In plane strain the stress across the plane is not zero, so the law is
    // always asked in 3D.
    const SolidLaw  &law = *material.law;
    const Prestrain3 prestrain(
      effective_inflation(gradient_of(inflation, unit_point, at), unloading));
    const Tensor<2, 3> H =
      prestrain.total(to_3d(at.grad_d * invert(at.grad_position)));
    const Deformation<3, double> shape(H);

    Material::Properties solid =
      domain.properties(coarse_cell, placement(unit_point));
    const Fibers *const fibers = &solid.fibers;
    for (unsigned int k = 0; k < law.fiber_directions.size(); ++k)
      solid.fibers[k] = Vector3(prestrain.fiber(&fibers, k));

    std::array<double, 6> entries{};
    double                energy = solid.stiffness *
                    law.evaluate_precisely(
                      3, green_strain(H).data(), solid.fibers, entries.data());
    if (!law.incompressible() && law.lambda != 0)
      energy +=
        sample.pressure * sample.pressure / (2 * solid.stiffness * law.lambda);

    const Tensor<2, 3> G =
      prestrain.change(gradient_of(spread.second, unit_point, at));
    Tensor<2, 3> rate = spread.first / 2 * transpose(G) * G;
    for (const auto &[weight, d] : strain_rate)
      rate += weight * to_symmetric<3>(green_strain(
                         prestrain.total(gradient_of(d, unit_point, at))));
    if (strain_rate.empty())
      {
        rate = transpose(shape.F) *
               prestrain.change(to_3d(at.grad_u * invert(at.grad_position)));
        rate = 0.5 * (rate + transpose(rate));
      }

    const Tensor<2, 3> S = solid.stiffness * to_symmetric<3>(entries) +
                           2 * material.solid_viscosity * rate;
    sample.stress = to_matrix(piola_stress(law, shape, S, sample.pressure) *
                              transpose(shape.F) / shape.J);
    sample.strain_energy = energy * prestrain.volume();
    sample.density *= prestrain.volume();
  }

  template <int dim>
  void
  CellSampler<dim>::project_pressure()
  {
    using Column = Eigen::Matrix<double, dim + 1, 1>;
    Eigen::Matrix<double, dim + 1, dim + 1> mass = decltype(mass)::Zero();
    Column                                  rhs  = Column::Zero();
    for (const auto &[x, weight, shapes] : unit.quadrature)
      {
        const Interpolated at = interpolate_at(x);
        const Prestrain3   prestrain(
          effective_inflation(gradient_of(inflation, x, at), unloading));
        const double JxW =
          weight * determinant(at.grad_position) * prestrain.volume();
        const Column psi(pressure_shapes.values(x, at.position).data());
        mass += JxW / domain.properties(coarse_cell, placement(x)).stiffness *
                psi * psi.transpose();
        rhs -= JxW * psi * material.law->lambda *
               volume_change(*material.law,
                             prestrain.total(
                               to_3d(at.grad_d * invert(at.grad_position))));
      }
    Column::Map(pressure.data()) = mass.inverse() * rhs;
  }

  template <int dim>
  typename CellSampler<dim>::Interpolated
  CellSampler<dim>::interpolate_at(const Vector3 &unit_point) const
  {
    if (latest && latest->first == unit_point)
      return latest->second;

    const UnitCell::Shapes shapes = unit.shapes(unit_point);
    Interpolated           result;
    for (unsigned int i = 0; i < nodal.size(); ++i)
      {
        const auto &[position, d, u]  = nodal[i];
        const Tensor<1, dim> gradient = to_tensor<dim>(shapes.gradients[i]);
        result.position += shapes.values[i] * position;
        result.d += shapes.values[i] * d;
        result.u += shapes.values[i] * u;
        result.grad_position += outer_product(position, gradient);
        result.grad_d += outer_product(d, gradient);
        result.grad_u += outer_product(u, gradient);
      }
    latest = {unit_point, result};
    return result;
  }

  template <int dim>
  Tensor<2, dim>
  CellSampler<dim>::map_gradient(const Vector3 &unit_point,
                                 const bool     deformed) const
  {
    const Interpolated at = interpolate_at(unit_point);
    return deformed ? at.grad_position + at.grad_d : at.grad_position;
  }

  template <int dim>
  Sample
  CellSampler<dim>::operator()(const Vector3 &unit_point) const
  {
    const Interpolated at = interpolate_at(unit_point);
    const Tensor<2, 3> H  = to_3d(at.grad_d * invert(at.grad_position));
    const Tensor<2, 3> L =
      to_3d(at.grad_u * invert(at.grad_position + at.grad_d));

    Sample sample{
      material.is_solid(),
      material.density,
      Vector3(at.position + at.d),
      Vector3(at.d),
      Vector3(at.u),
      pressure_shapes.pressure(pressure.data(), unit_point, at.position) +
        hydrostatic.at(at.position + at.d),
      Deformation<3, double>(H).J,
      to_matrix(L),
      {},
      0};

    if (material.is_solid())
      add_solid(unit_point, at, sample);
    else
      {
        const Tensor<2, 3> twice_D = L + transpose(L);
        sample.stress              = to_matrix(
          material.viscosity->evaluate(twice_D.norm_square() / 2, nullptr) *
          twice_D);
        for (unsigned int k = 0; k < 3; ++k)
          sample.stress[k][k] -= sample.pressure;
      }
    return sample;
  }

  template <int dim>
  std::optional<Vector3>
  CellSampler<dim>::locate(const Vector3 &position) const
  {
    const Tensor<1, dim> target = to_tensor<dim>(position);
    const auto distance = [&](const unsigned int i, const Tensor<1, dim> &x) {
      return (nodal[i].position + nodal[i].d - x).norm_square();
    };

    // Most cells are far away.
    const unsigned int   middle = unit.center;
    const Tensor<1, dim> center = nodal[middle].position + nodal[middle].d;
    double               reach  = 0;
    for (unsigned int i = 0; i < nodal.size(); ++i)
      reach = std::max(reach, distance(i, center));
    if (distance(middle, target) > 2 * reach)
      return std::nullopt;

    Vector3 x = unit.nodes[middle].position;
    for (unsigned int iteration = 0; iteration < 20; ++iteration)
      {
        const Interpolated   at = interpolate_at(x);
        const Tensor<1, dim> step =
          invert(at.grad_position + at.grad_d) * (target - at.position - at.d);

        // A point on a true circle may lie just outside the parabola that
        // stands for it, hence the margin.
        x = unit.clamp(x + Vector3(step), 1e-3);
        if (step.norm() < 1e-10)
          return x;
      }
    return std::nullopt;
  }

  template class CellSampler<2>;
  template class CellSampler<3>;
} // namespace monofsi
