#pragma once

#include <monofsi/solver/level_matrix.h>
#include <monofsi/solver/multigrid/convection.h>
#include <monofsi/solver/multigrid/dense_inverses.h>
#include <monofsi/solver/multigrid/sparse_factors.h>
#include <monofsi/solver/multigrid/stacks.h>
#include <monofsi/solver/settings.h>

namespace monofsi
{
  /// What the patches of a set solve for, on their cells.
  enum class PatchKind
  {
    solid, ///< Displacement and pressure.
    mesh,  ///< The displacement of fluid nodes.
    flow,  ///< The velocity of fluid nodes, and pressure.
    fluid, ///< Everything, the interface's displacement included.
    stack  ///< The same, on the Stacks of thin cells of either material.
  };

  /// The patches of one kind on this rank's part of a level, with the factors
  /// of their matrices.
  template <int dim, typename Number>
  class PatchSet
  {
  public:
    PatchSet(const LevelMatrix<dim, Number> &matrix,
             const MultigridSettings        &settings,
             const Stacks<dim>              &stacks,
             PatchKind                       kind);

    /// Takes each patch's matrix out of the level's, and factorises it.
    void
    factorize(const Convection<dim> &convection);

    /// Replaces a patch's residual by its correction.
    void
    solve(unsigned int index, double *vector) const;

    void
    solve_transposed(unsigned int index, double *vector) const;

    /// Empty if the patch has no dense inverse.
    MemoryRange
    inverse(const unsigned int index) const
    {
      return factors.empty() ? inverses.memory(index) : MemoryRange();
    }

    /// The bytes of the inverses or factors.
    std::size_t
    memory_consumption() const;

    const std::vector<Patch> &
    patches() const
    {
      return list;
    }

    /// The nodes whose residual a patch takes from the one before it in its
    /// turn.
    const std::vector<SharedNode> &
    shared_nodes(const unsigned int index) const
    {
      return shared[index];
    }

    /// The factor of a patch's update.
    double
    relaxation(const unsigned int index) const
    {
      return settings.damping * relaxations[index];
    }

    const PatchKind kind;

    /// The order of a sweep: the patches of each of its turns. The smoother
    /// sets it before factorize().
    std::vector<std::vector<unsigned int>> turns;

  private:
    void
    gather_patches(const Stacks<dim> &stacks);

    Patch
    patch_on(const std::vector<unsigned int> &cells) const;

    void
    find_shared_nodes(const Convection<dim> &convection);

    std::unique_ptr<SparseFactors>
    factorize_sparse(const Patch                       &patch,
                     std::vector<SparseFactors::Entry> &entries) const;

    /// Where the unshuffled Jacobian has each of a patch's rows.
    std::vector<unsigned int>
    row_order(const Patch &patch) const;

    /// Swaps a patch's entries between the two orders, if the factors need
    /// that.
    void
    unshuffle(const Patch &patch, double *vector) const;

    const LevelMatrix<dim, Number>      &matrix;
    const Level<dim>                    &level;
    const MultigridSettings             &settings;
    const MultigridSettings::PatchSolver solver;

    std::vector<Patch>                   list;
    std::vector<float>                   relaxations;
    std::vector<std::vector<SharedNode>> shared;

    DenseInverses                               inverses;
    std::vector<std::unique_ptr<SparseFactors>> factors;
  };
} // namespace monofsi
