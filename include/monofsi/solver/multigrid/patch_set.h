#pragma once

#include <monofsi/solver/level_matrix.h>
#include <monofsi/solver/multigrid/convection.h>
#include <monofsi/solver/multigrid/patch_solver.h>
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

    /// Null if the patch has no dense inverse.
    const float *
    inverse(const unsigned int index) const
    {
      return inverses.data(index);
    }

    /// The bytes of the inverses or factors.
    std::size_t
    memory_consumption() const;

    const std::vector<Patch> &
    patches() const
    {
      return list;
    }

    /// A factor for a patch's update.
    double
    relaxation(const unsigned int index) const
    {
      return relaxations[index];
    }

    const PatchKind kind;

  private:
    void
    gather_patches(const Stacks<dim> &stacks);

    Patch
    patch_on(const std::vector<unsigned int> &cells) const;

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

    std::vector<Patch> list;
    std::vector<float> relaxations;

    DenseInverses                               inverses;
    std::vector<std::unique_ptr<SparseFactors>> factors;
  };
} // namespace monofsi
