#pragma once

#include <monofsi/solver/linear_solver.h>
#include <monofsi/solver/pseudo_time.h>
#include <monofsi/solver/state_check.h>
#include <monofsi/solver/stopping_test.h>

#include <optional>

namespace monofsi
{
  /// Newton's method on one level at a time.
  ///
  /// It hardly looks at the residual r itself, whose rows have no common unit,
  /// but at z = -M^-1 r, where M is the preconditioner. That one vector is the
  /// estimate of the error, the measure for the line search, and the
  /// right-hand side of GMRES.
  template <int dim>
  class Newton
  {
  public:
    /// Called before each linear solve with its level, the number of the
    /// iteration and the right-hand side.
    using Observer =
      std::function<void(unsigned int, unsigned int, const Vector &)>;

    Newton(Discretization<dim>  &discretization,
           const SolverSettings &settings,
           SolverCounts         &counts,
           Observer              observer = {});

    /// Solves the equations of a level, whose step is set, from the guess in
    /// @p y, and leaves them at the solution. Throws a SolverError if it
    /// cannot. Then @p y is of no use, and the next solve starts afresh.
    ///
    /// If the guess inverts a cell, its displacement is shortened towards that
    /// of the @p safe_guess, such as the last solution.
    ///
    /// A solution with a Verdict::fault is a ShapeError on the finest level. A
    /// coarser level only supplies a guess, so there it is returned.
    void
    solve(unsigned int  level,
          State        &y,
          const Vector &safe_guess,
          double        tolerance,
          bool          print_rows);

    /// Of the last solution.
    const Verdict &
    verdict() const
    {
      return latest_verdict;
    }

    /// After a solve, it is ready for other systems with the same Jacobian.
    LinearSolver<dim> &
    linear_solver()
    {
      return linear;
    }

    /// The least det F at a Gauss point of the last solution.
    double
    least_jacobian() const
    {
      return latest_jacobian;
    }

  private:
    // The iteration, in newton.cc.

    /// Newton's method itself. It changes @p y only if it converges.
    void
    iterate(unsigned int on_level, State &y, const Vector &safe_guess);

    /// While the solution @p y has folded cells in the fluid, straightens those
    /// and solves again. See CellStraightening.
    void
    unfold_cells(State &y);

    /// What the solvers have learnt from a wild iterate would mislead them.
    void
    forget_failure();

    void
    start(unsigned int  new_level,
          const Vector &guess,
          const Vector &safe_guess);

    /// Returns false if a cell is inverted at a Gauss point, or if the residual
    /// has overflowed.
    bool
    evaluate(NewtonPoint &point);

    void
    estimate_error(NewtonPoint &point);

    /// Rebuilds the preconditioner if that is due, and says whether it was.
    bool
    refresh();

    /// Whether `current` is within the tolerance, or as near as rounding lets
    /// it get.
    bool
    has_converged();

    /// Makes the best of `current`, which rounding keeps from getting better.
    void
    end_in_rounding(double tolerance);

    /// Computes `update`. Returns false if GMRES has failed.
    bool
    find_update();

    void
    accept(double length);

    /// After a failed step: changes whatever may be at fault, or fails.
    void
    recover(bool solved);

    void
    finish(State &y);

    void
    print_row(const std::string &rest = "") const;

    /// Throws a ShapeError if a cell is crushed, and else a SolverError.
    [[noreturn]] void
    fail(const std::string &reason);

    // How far to step, in newton_steps.cc.

    /// Returns the step length with which `trial` is to follow `current`, or
    /// zero.
    double
    line_search();

    /// The same for a step in PseudoTime.
    double
    search_held_back();

    /// The error that the fluid's own rows leave at `trial`.
    double
    error_without_solid();

    /// Begins steps in PseudoTime, if this is a steady flow far from its
    /// solution.
    bool
    hold_back();

    /// Prepares the Jacobian of the next step, after one of this @p length.
    void
    steer(double length);

    void
    end_excursion();

    void
    turn_back();

    Discretization<dim>  &discretization;
    const SolverSettings &settings;
    const Observer        observer;
    LinearSolver<dim>     linear;

    double                           latest_jacobian = 1;
    unsigned int                     level           = 0;
    Equations<dim>                  *equations       = nullptr;
    std::optional<FieldNorms<dim>>   norms;
    std::optional<StoppingTest<dim>> test;
    std::optional<StateCheck<dim>>   check;
    Verdict                          latest_verdict;
    NewtonPoint                      current, trial;
    Vector                           update, product;

    /// A linear step turns a body by stretching it. In a stiff or slender one
    /// that raises the error a lot, yet the next steps remove the stretch and
    /// keep the turn, where short steps would crawl. So Newton may go uphill
    /// for a while. If that leads nowhere, it returns to where it set out.
    struct Excursion
    {
      Vector       origin;
      PerField     update_sizes; ///< Of its first step.
      unsigned int n_steps = 0;
    };

    /// Of the present solve.
    struct Progress
    {
      double       tolerance;
      bool         print_rows;
      unsigned int iteration = 0;

      /// Of `current`, and of the iterate before it if a whole step with a real
      /// linear solve lies between them.
      double                error      = 0;
      std::optional<double> last_error = {};

      // Of the last linear solve and line search.
      typename LinearSolver<dim>::Outcome outcome = {};
      bool   was_fresh = false, went_uphill = false, update_is_small = false;
      double nonlinearity = 0;

      /// Whether the next linear solve is to be far more exact than usual.
      bool is_tight = false;

      std::optional<Excursion> excursion     = {};
      bool                     may_go_uphill = true;
      PseudoTime               pseudo_time   = {};
    } progress{};

    /// GMRES's shortcuts assume that the cycle converges by itself. Where they
    /// have failed, they rest for so many solves.
    unsigned int careful_solves = 0;
  };
} // namespace monofsi
