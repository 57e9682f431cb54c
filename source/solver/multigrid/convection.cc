#include <monofsi/base/parallel.h>
#include <monofsi/solver/multigrid/convection.h>

#include <numeric>
#include <set>

namespace monofsi
{
  namespace
  {
    /// Neighbouring patches correct the nodes that they share one after the
    /// other, which still overshoots a little where convection rules.
    constexpr double greatest_damping = 0.15;

    /// Elsewhere the patches keep their order, which suits the cache.
    constexpr double least_share_to_follow = 0.3;
  } // namespace

  template <int dim>
  Tensor<1, dim>
  Convection<dim>::velocity(const unsigned int node) const
  {
    return iterate.relative_velocity<dim>(level.offsets[node]);
  }

  template <int dim>
  Convection<dim>::Convection(const Level<dim>  &level,
                              const Iterate     &iterate,
                              const unsigned int patch_width,
                              const bool         is_used)
    : level(level)
    , iterate(iterate)
    , shares(level.cells.size())
    , inertia(level.offsets.size())
  {
    const Tensor<2, 3> inverse = transpose(invert(level.unit.to_regular));
    Tensor<2, dim>     from_regular;
    for (unsigned int k = 0; k < dim; ++k)
      from_regular[k] = to_tensor<dim>(inverse[k]);

    const double unit_volume = level.unit.measure();

    // A patch of tetrahedra reaches about twice as far as the hexahedron with
    // the same spacing of nodes.
    const double cells_across =
      patch_width * (level.unit.has_axes() ? 1 : dim - 1);

    for (unsigned int c = 0; is_used && c < level.cells.size(); ++c)
      {
        const auto     &cell  = level.cells[c];
        const Material &fluid = *cell.material;
        if (fluid.is_solid())
          continue;

        // The rates at which each term acts, over the spacing of the nodes.
        const Tensor<1, dim> u       = velocity(cell.nodes[level.unit.center]);
        const Tensor<2, dim> axes    = level.axes_of(cell),
                             spacing = from_regular * axes / 2;
        double convection = 0, others = iterate.step.velocity_factor() +
                                        iterate.step.pseudo_rate;
        for (unsigned int k = 0; k < dim; ++k)
          {
            const Tensor<1, dim> &h = spacing[k];
            convection += std::abs(u * h) / h.norm_square();
            others +=
              fluid.viscosity->evaluate(u.norm_square() / h.norm_square(),
                                        nullptr) /
              (fluid.density * h.norm_square());
          }
        shares[c] = convection / (convection + others);

        const double mass =
          fluid.density * unit_volume * determinant(axes) * iterate.step.theta;
        for (unsigned int i = 0; i < cell.nodes.size(); ++i)
          if (!level.solid[level.offsets[cell.nodes[i]]])
            inertia[cell.nodes[i]] += level.unit.nodes[i].share * mass *
                                      shares[c] * convection / cells_across;
      }
  }

  template <int dim>
  double
  Convection<dim>::relaxation(const unsigned int cell) const
  {
    return 1 - greatest_damping * shares[cell];
  }

  template <int dim>
  std::vector<unsigned int>
  Convection<dim>::downstream_places(const std::vector<Patch> &patches) const
  {
    // The flow from patch to patch, through faces where convection rules.
    std::vector<std::vector<std::pair<unsigned int, double>>> outflows(
      patches.size());
    std::vector<double> inflow(patches.size()), total(patches.size());
    std::vector<int>    patch_at(level.offsets.size(), -1);

    for (unsigned int p = 0; p < patches.size(); ++p)
      for (const unsigned int c : patches[p].cells)
        for (unsigned int f = 0;
             shares[c] > least_share_to_follow && f < level.unit.faces.size();
             ++f)
          {
            const auto        &nodes = level.cells[c].nodes;
            const unsigned int node  = level.center_of({c, f});
            const int          other = std::exchange(patch_at[node], p);
            if (other < 0 || other == static_cast<int>(p))
              continue;
            const Tensor<1, dim> h =
              level.positions[node] - level.positions[nodes[level.unit.center]];
            const double       rate = velocity(node) * h / h.norm_square();
            const unsigned int from = rate > 0 ? p : other,
                               to   = rate > 0 ? other : p;
            outflows[from].emplace_back(to, std::abs(rate));
            inflow[to] += std::abs(rate);
            total[from] += std::abs(rate);
            total[to] += std::abs(rate);
          }

    // A patch should come after those that flow into it. In an eddy no order
    // does that for all, so we always take the patch with the least share of
    // inflow still waiting.
    const auto key = [&](const unsigned int p) {
      return std::pair(inflow[p] > 1e-9 * total[p] ? inflow[p] / total[p] : 0.,
                       p);
    };
    std::set<std::pair<double, unsigned int>> waiting;
    for (unsigned int p = 0; p < patches.size(); ++p)
      waiting.insert(waiting.end(), key(p));
    std::vector<unsigned int> places(patches.size());
    for (unsigned int place = 0; place < places.size(); ++place)
      {
        const unsigned int p = waiting.extract(waiting.begin()).value().second;
        places[p]            = place;
        for (const auto &[next, rate] : outflows[p])
          if (waiting.erase(key(next)) > 0)
            {
              inflow[next] -= rate;
              waiting.insert(key(next));
            }
      }
    return places;
  }

  template <int dim>
  double
  courant_number(const Level<dim> &level, const Iterate &iterate)
  {
    double cells_per_time = 0;
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      if (const auto &cell = level.cells[c]; !cell.material->is_solid())
        cells_per_time =
          std::max(cells_per_time,
                   (iterate.relative_velocity<dim>(
                      level.offsets[cell.nodes[level.unit.center]]) *
                    invert(level.axes_of(cell)))
                     .norm());
    return parallel::max(cells_per_time) * iterate.step.size;
  }

  template double
  courant_number(const Level<2> &, const Iterate &);
  template double
  courant_number(const Level<3> &, const Iterate &);
  template class Convection<2>;
  template class Convection<3>;
} // namespace monofsi
