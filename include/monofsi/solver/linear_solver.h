#pragma once

#include <monofsi/base/solver_counts.h>
#include <monofsi/solver/field_norms.h>
#include <monofsi/solver/gmres.h>
#include <monofsi/solver/preconditioner.h>
#include <monofsi/solver/rebuild_policy.h>

namespace monofsi
{
  /// Solves J x = r, where J is the Jacobian of one level's equations at their
  /// present state: by GMRES, with a preconditioner M that it keeps up to date.
  template <int dim>
  class LinearSolver
  {
  public:
    LinearSolver(Discretization<dim>  &discretization,
                 const SolverSettings &settings,
                 SolverCounts         &counts);

    /// Drops M, and all that was learnt of how well it works.
    void
    reset();

    /// To be called when a steady state or a time step begins.
    void
    start_problem(unsigned int level);

    /// Solves until the error has fallen by @p reduction, and returns false if
    /// it has not. If it @p insists, it renews and strengthens M before it
    /// gives up. This work is not counted as Newton's.
    bool
    solve(Vector &x, const Vector &rhs, double reduction, bool insists = false);

    /// Improves @p z as a solution of the adjoint problem J^T z = @p gradient,
    /// until its error has fallen by @p reduction. Throws a SolverError if it
    /// cannot.
    void
    solve_adjoint(Vector &z, const Vector &gradient, double reduction);

    /// Whether solve_roughly() is cheaper than solve().
    bool
    has_rough_form() const
    {
      return preconditioner->has_rough_form();
    }

    /// Solves on a coarser stand-in for the level, with the Jacobian of the
    /// last rebuild.
    void
    solve_roughly(Vector &x, const Vector &rhs)
    {
      refresh();
      preconditioner->vmult_roughly(x, rhs);
    }

    // The same in parts, for Newton's method, which has its own use for M^-1 r.

    /// Rebuilds M if that is due, and says whether it was.
    bool
    refresh();

    void
    precondition(Vector &z, const Vector &rhs);

    struct Goal
    {
      double reduction;

      /// An error that is small enough, whatever the reduction. With it, the
      /// solve may take shortcuts that assume a cycle which converges by
      /// itself.
      double enough = 0;

      /// Newton's present error. Its next will be about the square of this,
      /// however exact the linear solve is.
      double error = 1;
    };

    struct Outcome
    {
      unsigned int iterations = 0;
      double       reduction  = 1;
      bool         reached    = false;
    };

    /// From z = M^-1 r, which is spoilt. Errors are measured in @p norms, or,
    /// if that is null, in the plain 2-norm.
    Outcome
    iterate(Vector                &x,
            Vector                &z,
            const FieldNorms<dim> *norms,
            const Goal            &goal);

    /// Newton's method adds z to its solution at the end. The error that then
    /// remains may be this many times z. The factor is 1 for a good
    /// preconditioner, and grows without bound for a poor one.
    double
    amplification() const;

    /// Tells of the reduction by one step x = M^-1 r without GMRES.
    void
    note_plain_step(double reduction);

    /// Tells that the flow is hard to solve for, from the next rebuild on.
    void
    expect_trouble();

    /// Makes M slower and safer. Returns false if it has no more to offer.
    bool
    strengthen();

    /// The bytes of M on this rank, once it has been built.
    std::size_t
    memory_consumption() const
    {
      return preconditioner->memory_consumption();
    }

    /// Where the work on the present level is counted. Only the finest level's
    /// is reported.
    SolverCounts &
    counts();

    /// Newton tells it of its steps, and may ask it for a rebuild.
    RebuildPolicy &
    policy()
    {
      return rebuilds;
    }

  private:
    Gmres::Result
    run_gmres(Vector      &x,
              Vector      &z,
              double       reduction,
              double       floor,
              unsigned int max_iterations);

    /// The most iterations that the present M is given.
    unsigned int
    patience(double reduction) const;

    /// After a failure: asks for a new M, or else a stronger one, if there is
    /// one.
    bool
    try_harder();

    void
    learn_from(const Gmres::Result &result);

    /// Sets GMRES's weights for the adjoint problem, given its @p solution so
    /// far and about its @p error. Returns the norm below which an error is
    /// rounding.
    double
    weigh_adjoint(const Vector &solution, const Vector &error);

    RebuildPolicy                   rebuilds;
    Discretization<dim>            &discretization;
    const SolverSettings           &all_settings;
    const LinearSettings           &settings;
    std::unique_ptr<Preconditioner> preconditioner;
    Gmres                           gmres;
    SolverCounts                   &finest_counts, coarse_counts;

    unsigned int          level     = 0;
    const Equations<dim> *equations = nullptr;
    Vector                product;

    /// What the last solves have shown: the reduction per iteration, and how
    /// many times larger than z the error can be. Both are zero until GMRES has
    /// run on this level.
    double rate = 0, error_per_z = 0;

    /// The latter as it was when M was last new.
    double fresh_error_per_z = 0;
  };
} // namespace monofsi
