#pragma once

#include <monofsi/discretization/level.h>
#include <monofsi/discretization/p4est.h>

#include <functional>

namespace monofsi
{
  /// Numbers the unknowns on a forest of p4est, whose nodes of degree 2 are
  /// listed just as HangingNodes describes. Each rank has its nodes' unknowns
  /// first, and then its cells' pressures.
  template <int dim>
  class ForestNumbering
  {
  public:
    explicit ForestNumbering(typename P4est<dim>::Forest &forest);

    double
    n_unknowns() const
    {
      return static_cast<double>(first_unknowns.back());
    }

    /// `name(tree, quadrant)` gives a cell's id.
    using Namer =
      std::function<std::uint64_t(p4est_topidx_t,
                                  const typename P4est<dim>::Quadrant &)>;

    Numbering<dim>
    list_cells(const Namer &name);

  private:
    using P = P4est<dim>;

    /// The first unknown of one of this rank's local nodes.
    std::uint64_t
    unknown_of(p4est_locidx_t node) const;

    typename P::Forest             &forest;
    const Owned<typename P::Ghosts> ghosts;
    const Owned<typename P::Nodes>  nodes;

    /// By rank, with the totals at the end.
    std::vector<std::uint64_t> first_nodes = {0}, first_unknowns = {0};
  };
} // namespace monofsi
