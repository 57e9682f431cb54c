#pragma once

#include <monofsi/discretization/state.h>
#include <monofsi/solver/patch.h>

namespace monofsi
{
  /// What the smoother must know of the flow on a level.
  ///
  /// Convection puts nothing on the diagonal of the matrix. Where it outweighs
  /// viscosity and the time step, a patch therefore answers a residual with
  /// wiggles, and sweeps diverge. So each patch's own matrix gets the inertia
  /// of a short step in time, about as long as the flow takes to cross it.
  /// The residual stays as it is, and so does the solution. A sweep is
  /// then like such a step, and it carries the error furthest if it follows the
  /// flow.
  template <int dim>
  class Convection
  {
  public:
    /// Without @p is_used, it changes nothing.
    Convection(const Level<dim> &level,
               const Iterate    &iterate,
               unsigned int      patch_width,
               bool              is_used);

    /// Calls `add(row, column, value)` for what a patch's matrix gains.
    template <typename Add>
    void
    add_inertia(const Patch &patch, const Add &add) const
    {
      unsigned int row = dim * patch.mesh_nodes.size();
      for (const unsigned int node : patch.momentum_nodes)
        for (unsigned int k = 0; k < dim; ++k, ++row)
          if (inertia[node] > 0)
            add(row, row, inertia[node]);
    }

    /// A factor for the update of a patch that holds the cell.
    double
    relaxation(unsigned int cell) const;

    /// For each patch, its place in a sweep that follows the flow.
    std::vector<unsigned int>
    downstream_places(const std::vector<Patch> &patches) const;

  private:
    /// Relative to the mesh.
    Tensor<1, dim>
    velocity(unsigned int node) const;

    const Level<dim> &level;
    const Iterate    &iterate;

    /// By cell: convection's share of all that acts there, from 0 to 1.
    std::vector<float> shares;

    /// By node.
    std::vector<double> inertia;
  };

  /// The greatest number of cells that the fluid crosses in the iterate's time
  /// step. All ranks must call it.
  template <int dim>
  double
  courant_number(const Level<dim> &level, const Iterate &iterate);
} // namespace monofsi
