#include <monofsi/base/parallel.h>
#include <monofsi/output/cell_sampler.h>
#include <monofsi/output/force_shares.h>
#include <monofsi/output/surface_forces.h>

#include <map>
#include <numeric>

namespace monofsi
{
  namespace
  {
    /// Adds to @p sums the @p shares of the forces `forces_on(index)`.
    template <int dim, typename Forces>
    void
    add_shares(const std::vector<typename ForceShares<dim>::Share> &shares,
               const Forces                                        &forces_on,
               std::vector<double>                                 &sums)
    {
      std::map<unsigned int, std::decay_t<decltype(forces_on(0U))>> known;
      for (const auto &[index, node, weights] : shares)
        {
          if (known.count(index) == 0)
            known.emplace(index, forces_on(index));
          for (unsigned int entry = 0; entry < sums.size(); ++entry)
            sums[entry] +=
              to_tensor<dim>(weights.row(entry)) * known.at(index)[node];
        }
    }

    /// The weights for one @p entry, by index and by node.
    template <int dim>
    std::map<unsigned int, std::array<Tensor<1, dim>, max_nodes<dim>>>
    weights_for(const std::vector<typename ForceShares<dim>::Share> &shares,
                const unsigned int                                   entry)
    {
      std::map<unsigned int, std::array<Tensor<1, dim>, max_nodes<dim>>> result;
      for (const auto &[index, node, weights] : shares)
        if (weights.row(entry).norm() > 0)
          result[index][node] += to_tensor<dim>(weights.row(entry));
      return result;
    }
  } // namespace

  template <int dim>
  SurfaceForces<dim>::SurfaceForces(
    const Equations<dim>                     &equations,
    const std::vector<std::vector<CellFace>> &surfaces)
    : equations(equations)
    , n_surfaces(surfaces.size())
    , shares(std::make_unique<ForceShares<dim>>(equations.level, surfaces))
  {}

  template <int dim>
  SurfaceForces<dim>::~SurfaceForces() = default;

  template <int dim>
  typename SurfaceForces<dim>::NodalForces
  SurfaceForces<dim>::hydrostatic_forces(const FaceValues<dim> &side,
                                         const Vector          &y) const
  {
    const HydrostaticPressure &weight = equations.iterate().hydrostatic;
    if (weight.is_zero() ||
        equations.level.cells[side.cell].material->is_solid())
      return NodalForces(side.n_nodes());

    const auto points = side.evaluate(y);
    return side.test([&](const unsigned int q) {
      return -weight.at(points[q].position + points[q].d) * points[q].area;
    });
  }

  template <int dim>
  typename SurfaceForces<dim>::NodalForces
  SurfaceForces<dim>::stress_forces(const FaceValues<dim> &side,
                                    const Vector          &y) const
  {
    const Iterate         &iterate = equations.iterate();
    const CellSampler<dim> sampler(equations.level,
                                   side.cell,
                                   y,
                                   iterate.hydrostatic,
                                   SolidPast::of(iterate));
    const auto             points = side.evaluate(y);
    return side.test([&](const unsigned int q) {
      const Sample   sample = sampler(side.unit_point(q));
      Tensor<1, dim> force;
      for (unsigned int k = 0; k < dim; ++k)
        force[k] = to_tensor<dim>(sample.stress[k]) * points[q].area;
      return force;
    });
  }

  template <int dim>
  std::vector<double>
  SurfaceForces<dim>::evaluate() const
  {
    const Level<dim> &level   = equations.level;
    const Iterate    &iterate = equations.iterate();
    Vector            y       = iterate.now;
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      if (!is_pressure(level.fields[i]))
        y.local_element(i) = iterate.at_balance(i);
    import_ghosts(y);

    const auto  residuals = equations.cells().nodal_forces(shares->cells);
    const auto &sides     = shares->sides;
    std::vector<double> sums(dim * n_surfaces);
    parallel::collectively([&] {
      add_shares<dim>(
        shares->of_residuals,
        [&](unsigned int k) { return residuals[k].data(); },
        sums);
      add_shares<dim>(
        shares->of_loads,
        [&](unsigned int k) {
          return equations.faces().nodal_forces(sides[k].cell, sides[k].face);
        },
        sums);
      add_shares<dim>(
        shares->of_hydrostatics,
        [&](unsigned int k) { return hydrostatic_forces(sides[k], y); },
        sums);
      add_shares<dim>(
        shares->of_stresses,
        [&](unsigned int k) { return stress_forces(sides[k], y); },
        sums);
    });
    parallel::sum(sums);
    return sums;
  }

  template <int dim>
  void
  SurfaceForces<dim>::add_gradient(const unsigned int entry,
                                   Gradient<dim>     &gradient) const
  {
    const Level<dim> &level = equations.level;

    std::vector<std::map<unsigned int, double>> by_offset(shares->cells.size());
    for (const auto &[index, node, weights] : shares->of_residuals)
      for (unsigned int k = 0; k < dim; ++k)
        by_offset[index][velocity_of<dim>(
                           level.offsets[level.cells[shares->cells[index]]
                                           .nodes[node]]) +
                         k] = weights(entry, k);
    equations.cells().add_transposed(
      gradient.entries,
      shares->cells,
      [&](const unsigned int index, const unsigned int offset) {
        const auto found = by_offset[index].find(offset);
        return found == by_offset[index].end() ? 0 : found->second;
      });

    // A load is minus the face's residual.
    std::map<std::pair<unsigned int, unsigned int>, NodalForces> of_faces;
    for (const auto &[index, weights] :
         weights_for<dim>(shares->of_loads, entry))
      {
        const FaceValues<dim> &side = shares->sides[index];
        for (unsigned int i = 0; i < side.n_nodes(); ++i)
          of_faces[{side.cell, side.face}].push_back(-weights[i]);
      }
    equations.faces().add_transposed(gradient.entries,
                                     [&](const FaceValues<dim> &face) {
                                       return of_faces[{face.cell, face.face}];
                                     });

    const auto add_sides = [&](const auto &list, const auto forces) {
      for (const auto &of_side : weights_for<dim>(list, entry))
        {
          const FaceValues<dim> &side = shares->sides[of_side.first];
          gradient.add(side.cell, [&](const Vector &y) {
            const NodalForces nodal = (this->*forces)(side, y);
            return std::inner_product(
              nodal.begin(), nodal.end(), of_side.second.begin(), 0.);
          });
        }
    };
    if (!equations.iterate().hydrostatic.is_zero())
      add_sides(shares->of_hydrostatics, &SurfaceForces::hydrostatic_forces);
    add_sides(shares->of_stresses, &SurfaceForces::stress_forces);
  }

  template <int dim>
  ForceRule
  SurfaceForces<dim>::rule(const unsigned int entry) const
  {
    // The two sides of a surface have weights of opposite signs, or one has
    // next to none.
    constexpr double least_weight = 1e-3;

    const Level<dim> &level = equations.level;
    ForceRule         result;
    for (const double sign : {-1, 1})
      {
        ForceRule::TestFunction function{level.make_vector(), {}};
        std::vector<double>     counts(level.domain.mesh.cells.size());
        for (const auto &[index, node, weights] : shares->of_residuals)
          if (sign * weights(entry, entry % dim) > least_weight)
            {
              const auto &cell = level.cells[shares->cells[index]];
              ++counts[cell.coarse];
              for (unsigned int k = 0; k < dim; ++k)
                function.values.local_element(
                  velocity_of<dim>(level.offsets[cell.nodes[node]]) + k) =
                  weights(entry, k);
            }
        parallel::sum(counts);
        function.coarse_cells.assign(counts.begin(), counts.end());
        if (*std::max_element(counts.begin(), counts.end()) > 0)
          result.test_functions.push_back(function);
      }

    const auto cells_of = [&](const auto &list, const bool of_inlets) {
      Vector marks = level.make_vector();
      for (const auto &[index, weights] : weights_for<dim>(list, entry))
        if (const auto *face =
              level.domain.boundary_face(*shares->sides[index].coarse_face);
            !of_inlets ||
            (face != nullptr && face->condition->prescribes_flow()))
          for (const Tensor<1, dim> &weight : weights)
            marks.local_element(
              level.cells[shares->sides[index].cell].pressure) += weight.norm();
      marks.compress(dealii::VectorOperation::add);

      std::vector<unsigned int> cells;
      for (unsigned int c = 0; c < level.n_owned_cells; ++c)
        if (marks.local_element(level.cells[c].pressure) > least_weight)
          cells.push_back(c);
      return cells;
    };
    result.stress_cells = cells_of(shares->of_stresses, false);
    result.inlet_cells  = cells_of(shares->of_loads, true);
    return result;
  }

  template class SurfaceForces<2>;
  template class SurfaceForces<3>;
} // namespace monofsi
