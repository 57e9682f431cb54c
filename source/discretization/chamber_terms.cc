#include <monofsi/base/parallel.h>
#include <monofsi/discretization/cell_values.h>
#include <monofsi/discretization/chamber_terms.h>

#include <algorithm>
#include <map>

namespace monofsi
{
  namespace
  {
    bool
    contains(const std::vector<unsigned int> &sorted, const unsigned int cell)
    {
      return std::binary_search(sorted.begin(), sorted.end(), cell);
    }

    /// If only the volume were prescribed, Crank-Nicolson would let the walls'
    /// velocity zigzag from step to step for ever. So the equation also gets
    /// this share of the change in the walls' flux over the step. That damps a
    /// zigzag by a fifth per step. It changes the volume in proportion to the
    /// fourth power of the step, and those changes do not add up.
    constexpr double zigzag_damping = 0.025;

    /// A stiff wall would turn even that small change of volume into a large
    /// pressure. So the damping is reduced until the pressure that it causes is
    /// no more than the zigzag's own.
    double
    damping_for(const double squared_frequency, const double step_size)
    {
      return zigzag_damping /
             (1 + zigzag_damping * squared_frequency * step_size * step_size);
    }

    /// Estimates the frequency by treating each solid as a membrane round the
    /// chamber.
    double
    squared_frequency_of(const Domain  &domain,
                         const Chamber &chamber,
                         const double   volume)
    {
      const CoarseMesh                  &mesh = domain.mesh;
      std::map<const Material *, double> areas, stiffnesses;
      for (const CellFace &face : chamber.faces)
        if (const auto &other = mesh.cells[face.cell].neighbors[face.face])
          areas[&domain.material(other->cell)] += mesh.measure(face);
      for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
        stiffnesses[&domain.material(cell)] +=
          domain.shear_modulus(cell) * mesh.measure(cell);

      const double size    = std::pow(volume, 1. / mesh.dim);
      double       tension = 0;
      for (const auto &[solid, area] : areas)
        tension = std::max(tension, stiffnesses[solid] / area);
      return tension /
             (domain.material(chamber.cells[0]).density * std::pow(size, 3));
    }
  } // namespace

  template <int dim>
  ChamberTerms<dim>::ChamberTerms(const Level<dim> &level,
                                  const Iterate    &iterate)
    : level(level)
    , iterate(iterate)
  {
    const Domain           &domain = level.domain;
    CellValues<dim, double> values(level);
    for (const Chamber &chamber : find_chambers(domain))
      {
        Part &part   = parts.emplace_back();
        part.chamber = chamber;
        part.center  = to_tensor<dim>(domain.mesh.center(chamber.cells[0]));
        part.faces   = face_values_on(level, chamber.faces);

        for (unsigned int c = 0; c < level.n_owned_cells; ++c)
          if (contains(chamber.cells, level.cells[c].coarse))
            {
              values.reinit(c);
              std::array<double, dim + 1> w{};
              for (unsigned int q = 0; q < values.n_points; ++q)
                for (unsigned int m = 0; m <= dim; ++m)
                  w[m] += values.pressure_shapes[q][m] * values.JxW(q);
              part.volume += w[0];
              part.weights.emplace_back(level.cells[c].pressure, w);
            }
        part.volume = parallel::sum(part.volume);
        for (auto &[offset, w] : part.weights)
          for (double &weight : w)
            weight /= part.volume;
        if (!chamber.rigid)
          part.squared_frequency =
            squared_frequency_of(domain, chamber, part.volume);

        for (const CellFace &face : chamber.faces)
          if (const Domain::BoundaryFace *boundary = domain.boundary_face(face);
              boundary != nullptr &&
              boundary->condition->inflow ==
                BoundaryCondition::Inflow::flow_rate &&
              std::count(part.inlets.begin(),
                         part.inlets.end(),
                         boundary->condition) == 0)
            part.inlets.push_back(boundary->condition);
      }
  }

  template <int dim>
  template <typename Entry>
  auto
  ChamberTerms<dim>::inflow(const FaceValues<dim> &face,
                            const Entry           &entry) const
  {
    using Number = decltype(entry(0U));
    const Domain::BoundaryFace *boundary =
      level.domain.boundary_face(*face.coarse_face);
    if (boundary == nullptr ||
        boundary->condition->inflow != BoundaryCondition::Inflow::velocity)
      return Number(0.);

    const Step   &step  = iterate.step;
    const double *past  = iterate.past.fields.begin();
    auto          nodal = face.gather([&](unsigned int i) {
      return Number(step.theta * entry(i) + (1 - step.theta) * past[i]);
    });
    for (unsigned int i = 0; i < face.n_nodes(); ++i)
      for (unsigned int k = 0; k < dim; ++k)
        nodal[i][velocity_of<dim>(k)] -=
          step.velocity_factor() * (nodal[i][k] - past[face.offsets[i] + k]);
    return Number(-face.flux(nodal));
  }

  template <int dim>
  double
  ChamberTerms<dim>::prescribed_inflow(const Part &part) const
  {
    const Step &step = iterate.step;
    double      sum  = 0;
    for (const BoundaryCondition *inlet : part.inlets)
      {
        sum += step.theta * inlet->value.value({}, step.time);
        if (step.theta < 1)
          sum +=
            (1 - step.theta) * inlet->value.value({}, step.time - step.size);
      }
    return sum;
  }

  template <int dim>
  template <typename Entry>
  auto
  ChamberTerms<dim>::face_share(const Part            &part,
                                const FaceValues<dim> &face,
                                const Entry           &entry) const
  {
    using Number = decltype(entry(0U));
    Number result(0.);
    if (holds_pressure(part))
      {
        // The mean of the hydrostatic pressure, again by Gauss's theorem.
        const HydrostaticPressure &hydrostatic = iterate.hydrostatic;
        if (hydrostatic.is_zero() ||
            level.cells[face.cell].material->is_solid())
          return result;
        for (const auto &p : face.evaluate(face.gather(entry)))
          {
            const Tensor<1, dim, Number> x = p.position + p.d;
            result += hydrostatic.at(x) *
                      ((x - to_tensor<dim>(hydrostatic.origin)) * p.area) /
                      ((dim + 1) * part.volume);
          }
        return result;
      }

    const auto nodal = face.gather(entry);
    for (const auto &point : face.evaluate(nodal))
      result += swept_volume(point, part.center);

    const Step &step = iterate.step;
    if (step.steady())
      return result;
    result = step.rate * result - inflow(face, entry);
    if (step.theta < 1)
      result += damping_for(part.squared_frequency, step.size) *
                (face.flux(nodal) - face.flux(face.gather([&](unsigned int i) {
                  return iterate.past.fields.begin()[i];
                })));
    return result;
  }

  template <int dim>
  template <typename Entry>
  auto
  ChamberTerms<dim>::measure(const Part &part, const Entry &entry) const
  {
    decltype(entry(0U)) result(0.);
    if (holds_pressure(part))
      for (const auto &[offset, w] : part.weights)
        for (unsigned int m = 0; m <= dim; ++m)
          result += w[m] * entry(offset + m);
    for (const FaceValues<dim> &face : part.faces)
      result += face_share(part, face, entry);
    return result;
  }

  template <int dim>
  std::vector<double>
  ChamberTerms<dim>::values() const
  {
    std::vector<double> result;
    for (const Part &part : parts)
      result.push_back(measure(part, [&](const unsigned int i) {
        return iterate.now.begin()[i];
      }));
    parallel::sum(result);

    for (unsigned int k = 0; k < parts.size(); ++k)
      if (!is_singular(k))
        result[k] -= iterate.step.rate * iterate.past.stored_volumes[k] +
                     prescribed_inflow(parts[k]);
    return result;
  }

  template <int dim>
  std::vector<double>
  ChamberTerms<dim>::changes(const Vector &direction) const
  {
    std::vector<double> result;
    for (const Part &part : parts)
      result.push_back(measure(part, [&](const unsigned int i) {
                         return dual(iterate.now.begin()[i],
                                     direction.begin()[i]);
                       }).dx(0));
    parallel::sum(result);
    return result;
  }

  template <int dim>
  Vector
  ChamberTerms<dim>::gradient(const unsigned int chamber) const
  {
    const Part &part   = parts[chamber];
    Vector      result = level.make_vector();
    if (holds_pressure(part))
      for (const auto &[offset, w] : part.weights)
        std::copy(w.begin(), w.end(), result.begin() + offset);

    for (const FaceValues<dim> &face : part.faces)
      face.add_gradient(
        iterate.now,
        [&](const auto &entry) { return face_share(part, face, entry); },
        result);
    result.compress(dealii::VectorOperation::add);
    return result;
  }

  template <int dim>
  std::vector<double>
  ChamberTerms<dim>::stored_volumes() const
  {
    std::vector<double> result(parts.size());
    for (unsigned int k = 0; k < parts.size(); ++k)
      if (!is_singular(k))
        for (const FaceValues<dim> &face : parts[k].faces)
          result[k] += inflow(face, [&](unsigned int i) {
            return iterate.now.begin()[i];
          });
    parallel::sum(result);

    for (unsigned int k = 0; k < parts.size(); ++k)
      if (!is_singular(k))
        result[k] =
          iterate.past.stored_volumes[k] +
          (result[k] + prescribed_inflow(parts[k])) / iterate.step.rate;
    return result;
  }

  template <int dim>
  std::vector<double>
  ChamberTerms<dim>::volumes(const Vector &y) const
  {
    import_ghosts(y);
    std::vector<double> result(parts.size());
    for (unsigned int k = 0; k < parts.size(); ++k)
      for (const FaceValues<dim> &face : parts[k].faces)
        for (const auto &point : face.evaluate(y))
          result[k] += swept_volume(point, parts[k].center);
    parallel::sum(result);
    return result;
  }

  template <int dim>
  std::vector<double>
  ChamberTerms<dim>::replace_sums(const std::vector<double> &sums,
                                  Vector                    &residual) const
  {
    std::vector<double> before(parts.size());
    for (unsigned int k = 0; k < parts.size(); ++k)
      for (const auto &[offset, w] : parts[k].weights)
        before[k] += residual.local_element(offset);
    parallel::sum(before);

    for (unsigned int k = 0; k < parts.size(); ++k)
      for (const auto &[offset, w] : parts[k].weights)
        for (unsigned int m = 0; m <= dim; ++m)
          residual.local_element(offset + m) += (sums[k] - before[k]) * w[m];
    return before;
  }

  template <int dim>
  std::vector<double>
  ChamberTerms<dim>::replace_means(const std::vector<double> &means,
                                   Vector                    &weights) const
  {
    std::vector<double> before(parts.size());
    for (unsigned int k = 0; k < parts.size(); ++k)
      for (const auto &[offset, w] : parts[k].weights)
        for (unsigned int m = 0; m <= dim; ++m)
          before[k] += w[m] * weights.local_element(offset + m);
    parallel::sum(before);

    for (unsigned int k = 0; k < parts.size(); ++k)
      for (const auto &[offset, w] : parts[k].weights)
        weights.local_element(offset) += means[k] - before[k];
    return before;
  }

  template <int dim>
  std::optional<unsigned int>
  ChamberTerms<dim>::first_pressure(const unsigned int chamber) const
  {
    const auto id = std::uint64_t(parts[chamber].chamber.cells[0])
                    << (dim * level.index);
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      if (level.cells[c].id == id)
        return level.cells[c].pressure;
    return std::nullopt;
  }

  template <int dim>
  std::vector<unsigned int>
  ChamberTerms<dim>::pinned_pressures(
    const std::function<bool(unsigned int)> &is_unknown) const
  {
    std::vector<unsigned int> offsets;
    for (unsigned int k = 0; k < parts.size(); ++k)
      {
        const auto &weights = parts[k].weights;
        const bool  whole =
          parallel::min(
            std::all_of(weights.begin(), weights.end(), [&](const auto &w) {
              return is_unknown(w.first);
            })) > 0;
        if (const auto offset = first_pressure(k);
            offset && whole && is_singular(k))
          offsets.push_back(*offset);
      }
    return offsets;
  }

  template <int dim>
  void
  ChamberTerms<dim>::add_unit_pressure(const unsigned int chamber,
                                       Vector            &vector) const
  {
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      if (contains(parts[chamber].chamber.pressurized_cells,
                   level.cells[c].coarse))
        vector.local_element(level.cells[c].pressure) += 1;
  }

  template <int dim>
  std::vector<double>
  ChamberTerms<dim>::unit_source(const unsigned int chamber) const
  {
    std::vector<double> sums(parts.size());
    for (unsigned int k = 0; k < parts.size(); ++k)
      if (contains(parts[k].chamber.pressurized_cells,
                   parts[chamber].chamber.cells[0]))
        sums[k] = k == chamber ? 1 : -1;
    return sums;
  }

  template class ChamberTerms<2>;
  template class ChamberTerms<3>;
} // namespace monofsi
