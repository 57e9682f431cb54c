// The cycles of a run with a Refinement/Goal.

#include <monofsi/base/errors.h>
#include <monofsi/fsi_problem.h>
#include <monofsi/solver/stability.h>

namespace monofsi
{
  // [goal]
  template <int dim>
  void
  FSIProblem<dim>::refine_for_goal()
  {
    GoalCycles<dim>                 cycles(input, *domain);
    Solved                          last{};
    std::optional<LocalForest<dim>> finer;
    do
      try
        {
          if (finer)
            solve_on(*finer, last);

          ErrorEstimator<dim> estimator(*discretization, input, cycles.column);
          std::optional<ErrorEstimate> estimate;
          if (cycles.can_estimate(*forest))
            estimate = estimate_error(estimator, cycles.corners);
          finer =
            cycles.next(*forest, discretization->finest(), estimator, estimate);
          results->note_goal(cycles.record());
        }
      catch (const SolverError &error)
        {
          return_to(last);
          finer = cycles.after_failure(discretization->finest(), error.what());
        }
    while (finer);
    // [goal]

    // The first mesh may have been too stiff to buckle.
    if (is_soft && cycles.record().cycles.size() > 1)
      StabilityCheck<dim>(*discretization, linear_solver())
        .examine(discretization->n_levels() - 1);
  }

  template <int dim>
  ErrorEstimate
  FSIProblem<dim>::estimate_error(ErrorEstimator<dim> &estimator,
                                  const Corners       &corners)
  {
    estimator.solve_adjoint(linear_solver());
    newton.reset();

    Equations<dim> &equations = discretization->finest();
    const auto      restore =
      [&, solved = equations.iterate(), own_unloading = unloading] {
        discretization->pop_level();
        unloading = own_unloading;
        equations.set_inflation(solved.inflation, solved.unloading);
        equations.set_step(solved.step, solved.past);
        equations.set_state(solved.now);
      };

    discretization->push_level(forest->refined_once().number_unknowns());
    try
      {
        prestress();
        ErrorEstimate estimate = estimator.estimate(corners);
        restore();
        return estimate;
      }
    catch (const SolverError &)
      {
        restore();
        throw;
      }
  }

  template <int dim>
  void
  FSIProblem<dim>::solve_on(const LocalForest<dim> &finer, Solved &last)
  {
    newton.reset();
    last   = {std::move(discretization), history, unloading, least_jacobian};
    forest = finer;
    discretization =
      std::make_unique<Discretization<dim>>(finer.make_hierarchy(),
                                            *domain,
                                            input.solver.newton.differentiation,
                                            input.solver.pressure_space);
    results->follow(*discretization);

    const Level<dim> &level = discretization->finest().level;
    Vector            guess = level.make_vector();
    interpolation_between(last.discretization->finest().level, level)
      ->prolongate(guess, history[0].state.fields);
    find_steady_state(guess);
  }

  template <int dim>
  void
  FSIProblem<dim>::return_to(Solved &last)
  {
    newton.reset();
    if (!last.discretization)
      return;
    discretization = std::move(last.discretization);
    history        = last.history;
    unloading      = last.unloading;
    least_jacobian = last.least_jacobian;
    results->follow(*discretization);
  }

  // The rest of the class is instantiated in fsi_problem.cc.
  template void
  FSIProblem<2>::refine_for_goal();
  template void
  FSIProblem<3>::refine_for_goal();
} // namespace monofsi
