#pragma once

#include <monofsi/discretization/transfer.h>

namespace monofsi
{
  /// The part of a level on which a cycle works. Under local refinement a level
  /// may differ from the one below it in a few cells only. The level below
  /// takes care of the others, so they need neither patches nor rows in the
  /// matrix.
  class Region
  {
  public:
    /// The whole level.
    Region() = default;

    /// The cells that are smaller than those below them. All ranks must call
    /// it.
    template <int dim>
    Region(const Level<dim> &level, const Transfer &transfer);

    bool
    is_whole() const
    {
      return whole;
    }

    bool
    is_smoothed(const unsigned int cell) const
    {
      return is_whole() || distances[cell] == 0;
    }

    /// Whether the smoother changes the residual of a cell's pressures.
    bool
    has_cell_rows(const unsigned int cell) const
    {
      return is_whole() || distances[cell] <= 1;
    }

    /// The same for a node.
    bool
    has_node_rows(const unsigned int node) const
    {
      return is_whole() || row_nodes[node];
    }

    /// Whether a cell adds to any of those rows.
    bool
    is_assembled(const unsigned int cell) const
    {
      return is_whole() || distances[cell] <= 2;
    }

  private:
    bool whole = true;

    /// By cell, how many layers of cells it lies from a smoothed one, up to 3.
    std::vector<unsigned char> distances;
    std::vector<bool>          row_nodes;
  };
} // namespace monofsi
