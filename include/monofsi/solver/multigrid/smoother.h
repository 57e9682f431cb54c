#pragma once

#include <monofsi/solver/direct_solver.h>
#include <monofsi/solver/multigrid/patch_set.h>

#include <list>

namespace monofsi
{
  /// The Schwarz smoother of one level: solves the equations of one small
  /// patch of cells after the other. The pressure has no diagonal entry that a
  /// point smoother could divide by; a patch holds it together with all the
  /// motion that it drives.
  template <int dim, typename Number>
  class PatchSmoother
  {
  public:
    PatchSmoother(const LevelMatrix<dim, Number> &matrix,
                  const MultigridSettings        &settings,
                  const ThinCells                *thin_cells = nullptr,
                  bool                            jointly    = false);

    /// To be called whenever the matrix has changed.
    void
    factorize();

    /// Improves an admissible @p x as a solution of A x = b.
    void
    smooth(Vector &x, const Vector &b, unsigned int n_sweeps) const;

    /// The transpose: improves @p z as a solution of A^T z = b, by the same
    /// patches in the opposite order.
    void
    smooth_transposed(Vector &z, const Vector &b, unsigned int n_sweeps) const;

    /// The bytes of the patches' factors.
    std::size_t
    memory_consumption() const;

  private:
    using Stage = PatchSet<dim, Number>;

    /// So many sweeps over one stage, with nothing between them.
    struct Pass
    {
      const Stage &stage;
      unsigned int n_sweeps;
    };

    /// The flow's patches are the smallest, so it gains most from a second
    /// sweep. This says whether the solid can sit that one out.
    bool
    may_favor_flow() const;

    /// What a multiplicative smoother does for so many sweeps.
    std::vector<Pass>
    plan(unsigned int n_sweeps) const;

    /// Neighbouring ranks must not update a shared node at the same time, or
    /// both would correct the same error. So a sweep has several turns: each
    /// rank does the patches on its border in a turn that no neighbour has,
    /// and fills the others with patches from its inside.
    void
    schedule();

    void
    multiplicative_pass(const Pass &pass, Vector &x, const Vector &b) const;

    /// One turn of a sweep.
    void
    relax(const Stage                     &stage,
          const std::vector<unsigned int> &turn,
          double                          *x,
          const double                    *b) const;

    void
    solve_jointly(Vector &x, const Vector &b) const;

    /// Gives each unknown to one patch, which alone may update it.
    void
    choose_writers();

    void
    additive_sweep(Vector &x, const Vector &b) const;

    // The transposed sweeps, in transposed_smoother.cc. The matrix is stored by
    // rows, so they cannot compute a patch's residual. Instead, each patch
    // subtracts its rows from the whole @p residual.

    void
    transposed_pass(const Pass &pass, Vector &z, Vector &residual) const;

    void
    relax_transposed(const Stage                     &stage,
                     const std::vector<unsigned int> &turn,
                     double                          *z,
                     double                          *residual) const;

    void
    transposed_additive_sweep(Vector &z, Vector &residual) const;

    void
    transposed_joint_solve(Vector &z, Vector &residual) const;

    /// Calls @p change, which changes the owned and ghost entries of @p x.
    /// Those changes then go to the owners, and from there to all.
    template <typename Change>
    void
    share_changes(Vector &x, const Change &change) const
    {
      ghosts_before.assign(x.end(), x.begin() + level.n_entries());
      change();
      for (std::size_t i = 0; i < ghosts_before.size(); ++i)
        x.end()[i] -= ghosts_before[i];
      x.compress(dealii::VectorOperation::add);
      import_ghosts(x);
    }

    const LevelMatrix<dim, Number>             &matrix;
    const Level<dim>                           &level;
    const MultigridSettings                    &settings;
    const Stacks<dim>                           stacks;
    std::list<Stage>                            stages;
    std::unique_ptr<SharedFactors<dim, Number>> joint;
    bool                                        favors_flow = false;

    /// By offset: the patch that writes it, counted through all stages.
    std::vector<int> writers;

    mutable Vector              work;
    mutable std::vector<double> ghosts_before;

    /// Room for a patch's residual and update, and for what the patch before it
    /// hands over.
    mutable std::vector<double> local, update, handed_over;
  };
} // namespace monofsi
