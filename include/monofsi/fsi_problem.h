#pragma once

#include <monofsi/adaptivity/goal_cycles.h>
#include <monofsi/case.h>
#include <monofsi/output/results.h>
#include <monofsi/solver/full_multigrid.h>

namespace monofsi
{
  /// Thrown to end a run early, without an error.
  struct StopRequest
  {
    std::string reason;
  };

  /// Throws one if a signal has come, on any rank.
  void
  stop_if_signalled();

  /// One run of one case. It owns the parts, and run() is the algorithm.
  template <int dim>
  class FSIProblem
  {
  public:
    FSIProblem(const Case &input, const RunDirectory &directory);

    /// Whatever ends it early is thrown, once `summary.json` says so.
    /// A request to stop is no error.
    void
    run();

  private:
    void
    make_grid();

    void
    setup_dofs();

    /// Starts a solver with no memory of an earlier one.
    void
    setup_solver();

    void
    solve();

    /// If the mesh shows the solid under load, finds its unloaded shape. A
    /// resumed run finds it again.
    void
    prestress();

    void
    solve_steady();

    /// The steady state on the present mesh, from a @p guess if there is one.
    void
    find_steady_state(const Vector &guess = {});

    /// After the first steady solve has failed: writes `partial_solution`.
    void
    keep_partial_solution();

    /// Gives each of a solution's doubts once in the run. The sentences begin
    /// with the words @p when.
    void
    warn_of_doubts(const Verdict &verdict, const std::string &when);

    /// That of the latest solve, or else a new one for the finest level's
    /// state.
    LinearSolver<dim> &
    linear_solver();

    // In fsi_problem_goal.cc.

    /// Refines for the goal and finds the sensitivities, if the case asks for
    /// them. A request to stop goes on once the last solution is written.
    void
    analyze_steady_state();

    /// Writes the row and the summary of the present steady state ahead of
    /// time. They then survive if the system kills the run, or if one rank
    /// fails alone.
    void
    save_values();

    void
    add_sensitivities();

    /// If the cycles fail, it warns and leaves the last solution in place.
    void
    refine_for_goal();

    /// Estimates, refines and solves, until the goal is accurate enough.
    void
    run_cycles(GoalCycles<dim> &cycles);

    /// Tells the @p cycles and the results of a new solution.
    void
    note_cycle(GoalCycles<dim> &cycles);

    /// Leaves the equations as they were, but ends the solver.
    ErrorEstimate
    estimate_error(ErrorEstimator<dim> &estimator);

    /// A mesh that has been left for a finer one, with its solution.
    struct Solved
    {
      std::unique_ptr<Discretization<dim>> discretization;
      History                              history;
      Vector                               unloading;
      double                               least_jacobian;
    };

    /// Solves on a refinement of the mesh. The @p last one is kept, and the run
    /// returns to it if the solve fails.
    void
    solve_on(const LocalForest<dim> &finer,
             Solved                 &last,
             GoalCycles<dim>        &cycles);

    void
    return_to(Solved &last, GoalCycles<dim> &cycles);

    // In fsi_problem_time.cc.

    void
    solve_in_time();

    void
    set_initial_state();

    /// Steps on the level that is now the finest, until the run is to leave it
    /// or to end.
    void
    step_on_level();

    /// Takes the latest state to the next level.
    void
    move_up();

    /// Before each linear solve: looks for a request to stop, and writes what
    /// the user wants to know about the linear system.
    void
    observe(unsigned int level, unsigned int iteration, const Vector &rhs);

    const Case         &input;
    const RunDirectory &directory;

    CoarseMesh            mesh;
    std::optional<Domain> domain;

    /// It is handed on to the discretization.
    std::unique_ptr<Hierarchy<dim>> hierarchy;

    /// The mesh, if it may be refined locally.
    std::optional<LocalForest<dim>> forest;

    std::unique_ptr<Discretization<dim>> discretization;
    std::optional<Results<dim>>          results;
    std::optional<Newton<dim>>           newton;
    History                              history;

    /// The solution of find_prestress(), and the way of unloading that it has
    /// taken.
    Vector                   unloading;
    std::optional<Unloading> way_of_unloading;

    std::optional<PartialSolution> partial_solution;

    /// Of the latest steady state; see SteadyState and Newton.
    bool   is_soft        = false;
    double least_jacobian = 1;
  };
} // namespace monofsi
