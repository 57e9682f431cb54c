#pragma once

#include <monofsi/mesh/unit_cell.h>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace monofsi
{
  /// Where a cell meets a larger one, its nodes on the shared face or edge
  /// *hang*: the fields are continuous only if they take their values there
  /// from the larger cell.
  ///
  /// Such nodes have no unknowns. In the place of each, the cell lists the node
  /// of its parent that has the same number, which is a node of the larger cell
  /// too. So every cell lists equally many nodes, all with unknowns, and only
  /// the code that evaluates shape functions has to know about this class.
  class HangingNodes
  {
  public:
    HangingNodes() = default;

    /// Bit i of @p nodes says whether node i hangs.
    HangingNodes(const UnitCell::Child &child, const std::uint32_t nodes)
      : child(&child)
      , nodes(nodes)
    {}

    bool
    any() const
    {
      return nodes != 0;
    }

    bool
    hangs(const unsigned int node) const
    {
      return (nodes >> node) % 2 == 1;
    }

    std::uint32_t
    bits() const
    {
      return nodes;
    }

    /// Where a listed node lies in the unit cell. That may be outside it.
    Vector3
    place_of(const UnitCell &unit, const unsigned int node) const
    {
      const Vector3 &x = unit.nodes[node].position;
      return hangs(node) ? Vector3(2 * (x - child->placement.origin)) : x;
    }

    /// Turns values at the listed nodes into those at the cell's own nodes.
    template <typename Value>
    void
    resolve(Value *values) const
    {
      if (!any())
        return;
      Value listed[max_nodes<3>];
      std::copy_n(values, size(), listed);
      for (unsigned int i = 0; i < size(); ++i)
        if (hangs(i))
          values[i] = child->interpolation[i].apply(
            [&](const unsigned int j) { return listed[j]; });
    }

    /// The transpose: turns shape functions, or anything that was tested with
    /// them, into those of the listed nodes.
    template <typename Value>
    void
    condense(Value *values) const
    {
      if (!any())
        return;
      Value own[max_nodes<3>];
      for (unsigned int i = 0; i < size(); ++i)
        if (hangs(i))
          own[i] = std::exchange(values[i], Value());
      for (unsigned int i = 0; i < size(); ++i)
        if (hangs(i))
          for (const auto &[j, weight] : child->interpolation[i].terms)
            values[j] += weight * own[i];
    }

  private:
    unsigned int
    size() const
    {
      return child->interpolation.size();
    }

    const UnitCell::Child *child = nullptr;
    std::uint32_t          nodes = 0;
  };
} // namespace monofsi
