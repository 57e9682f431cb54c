#pragma once

#include <monofsi/discretization/level.h>
#include <monofsi/physics/numbers.h>

namespace monofsi
{
  /// The nodes of up to Pack::size cells, one cell in each lane, for the loops
  /// that look at the shapes of all cells. Spare lanes repeat the last cell.
  /// Positions are relative to each cell's centre, so that they keep their
  /// digits far from the origin.
  template <int dim>
  class CellBatch
  {
  public:
    using Nodes = std::array<Tensor<1, dim, Pack>, max_nodes<dim>>;

    /// The batch of those @p cells that begin at position @p first in the list.
    CellBatch(const Level<dim>                &level,
              const std::vector<unsigned int> &cells,
              const std::size_t                first)
      : size(std::min<std::size_t>(Pack::size, cells.size() - first))
      , level(level)
      , cells(&cells[first])
    {}

    unsigned int
    cell(const unsigned int lane) const
    {
      return cells[std::min(lane, size - 1)];
    }

    Nodes
    undeformed() const
    {
      return gather([&](unsigned int node) { return level.positions[node]; });
    }

    /// After the displacement in @p y, which needs its ghost entries.
    Nodes
    moved(const Vector &y) const
    {
      return gather([&](const unsigned int node) {
        return level.positions[node] +
               to_tensor<dim>(y.begin() + level.offsets[node]);
      });
    }

    /// The number of lanes in use.
    const unsigned int size;

  private:
    template <typename Position>
    Nodes
    gather(const Position &position) const
    {
      Nodes nodes;
      for (unsigned int l = 0; l < Pack::size; ++l)
        {
          const auto x = level.at_nodes(level.cells[cell(l)], position);
          for (unsigned int i = 0; i < x.size(); ++i)
            for (unsigned int k = 0; k < dim; ++k)
              set_lane(nodes[i][k], l, x[i][k]);
        }
      const Tensor<1, dim, Pack> center = nodes[level.unit.center];
      for (Tensor<1, dim, Pack> &x : nodes)
        x -= center;
      return nodes;
    }

    const Level<dim>         &level;
    const unsigned int *const cells;
  };
} // namespace monofsi
