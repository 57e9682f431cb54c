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
    PatchSet(const dealii::DoFHandler<dim, dim> &dof_handler,
             const LevelMatrix<dim, Number>     &matrix,
             const MultigridSettings            &settings,
             const Stacks<dim>                  &stacks,
             PatchKind                           kind);

    /// Takes each patch's matrix out of the level's, and factorises it.
    void
    factorize(const Convection<dim> &convection);

    /// Replaces a patch's residual by its correction.
    void
    solve(unsigned int index, double *vector) const;

    /// Null if the patch has no dense inverse.
    const float *
    inverse(const unsigned int index) const
    {
      return inverses.data(index);
    }

    /// The bytes of the inverses or factors.
    std::size_t
    memory_consumption() const;

    const PatchKind    kind;
    std::vector<Patch> patches;

    /// By patch: a factor for its update.
    std::vector<float> relaxation;

  private:
    void
    gather_patches();

    /// The cells of the patch that @p cell leads: none unless it is the first
    /// of them that this rank owns.
    std::vector<unsigned int>
    cells_led_by(unsigned int cell) const;

    Patch
    patch_on(const std::vector<unsigned int> &cells) const;

    std::unique_ptr<SparseFactors>
    factorize_sparse(const Patch                       &patch,
                     std::vector<SparseFactors::Entry> &entries) const;

    /// Where the unshuffled Jacobian has each of a patch's rows.
    std::vector<unsigned int>
    row_order(const Patch &patch) const;

    const dealii::DoFHandler<dim, dim>  &dof_handler;
    const LevelMatrix<dim, Number>      &matrix;
    const Level<dim>                    &level;
    const MultigridSettings             &settings;
    const Stacks<dim>                   &stacks;
    const MultigridSettings::PatchSolver solver;

    /// The number of the patch that each owned cell leads, or -1.
    std::vector<int> patch_of_cell;

    /// For each coarse cell, the cells that a patch spans along each axis.
    std::vector<std::array<unsigned int, 3>> spans;

    DenseInverses                               inverses;
    std::vector<std::unique_ptr<SparseFactors>> factors;
  };
} // namespace monofsi
