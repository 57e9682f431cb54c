// What a steady run does once it has a solution: the cycles of a
// Refinement/Goal, and the sensitivities. Whatever goes wrong here, the run
// keeps the last solution that it has.

#include <monofsi/base/errors.h>
#include <monofsi/base/failures.h>
#include <monofsi/base/log.h>
#include <monofsi/fsi_problem.h>
#include <monofsi/sensitivities/sensitivities.h>
#include <monofsi/solver/stability.h>

namespace monofsi
{
  namespace
  {
    /// Calls @p undo if @p work ends in a request to stop, or in a failure
    /// after which the ranks can still talk to each other. The exception goes
    /// on.
    void
    undo_on_failure(const std::function<void()> &work,
                    const std::function<void()> &undo)
    {
      try
        {
          work();
        }
      catch (const StopRequest &)
        {
          undo();
          throw;
        }
      catch (const std::exception &error)
        {
          if (has_reached_all_ranks(error))
            undo();
          throw;
        }
    }

    /// Does @p work that the run can do without. If it fails, this returns the
    /// reason, as a clause. Bad input and a full disk remain errors of the run,
    /// and so does a failure of which the other ranks know nothing.
    std::optional<std::string>
    failure_of(const std::function<void()> &work)
    {
      try
        {
          work();
          return std::nullopt;
        }
      catch (const InputError &)
        {
          throw;
        }
      catch (const OutputError &)
        {
          throw;
        }
      catch (const std::exception &error)
        {
          if (!has_reached_all_ranks(error))
            throw std::runtime_error(
              describe_failure(error) +
              " One of several ranks cannot go on alone. The values of the "
              "last solution are in statistics.csv and summary.json.");
          return is_out_of_memory(error) ?
                   "the memory ran out." :
                   "the work failed: " + describe_failure(error);
        }
    }

    template <int dim>
    void
    return_equations_to(const Iterate &iterate, Equations<dim> &equations)
    {
      equations.set_inflation(iterate.inflation, iterate.unloading);
      equations.set_step(iterate.step, iterate.past);
      equations.set_state(iterate.now);
    }
  } // namespace

  template <int dim>
  void
  FSIProblem<dim>::analyze_steady_state()
  {
    try
      {
        if (!input.refinement.goal.empty())
          refine_for_goal();
        if (!input.varied_constants.empty())
          add_sensitivities();
      }
    catch (const StopRequest &)
      {
        results->note_solve(history, least_jacobian);
        results->add_row(history);
        results->add_fields(history, true);
        throw;
      }
  }

  template <int dim>
  void
  FSIProblem<dim>::save_values()
  {
    results->note_solve(history, least_jacobian);
    results->add_row(history);
    results->finish("stopped",
                    "These are the values of the latest solution. The run had "
                    "not ended when it wrote them.");
  }

  template <int dim>
  void
  FSIProblem<dim>::refine_for_goal()
  {
    GoalCycles<dim> cycles(input, *domain);
    note_cycle(cycles);
    if (const auto reason = failure_of([&] { run_cycles(cycles); }))
      {
        newton.reset();
        cycles.give_up(*reason);
      }
    results->note_goal(cycles.record());

    // The first mesh may have been too stiff to buckle.
    if (is_soft && cycles.record().cycles.size() > 1)
      if (const auto reason = failure_of([&] {
            StabilityCheck<dim>(*discretization, linear_solver())
              .examine(discretization->n_levels() - 1);
          }))
        logging::warning("The stability of the last mesh's solution is not "
                         "known, because " +
                         *reason);
  }

  // [goal]
  template <int dim>
  void
  FSIProblem<dim>::run_cycles(GoalCycles<dim> &cycles)
  {
    Solved                          last{};
    std::optional<LocalForest<dim>> finer;
    do
      try
        {
          if (finer)
            solve_on(*finer, last, cycles);
          save_values();

          ErrorEstimator<dim> estimator(*discretization, input, cycles.column);
          std::optional<ErrorEstimate> estimate;
          if (cycles.can_estimate(*forest))
            estimate = estimate_error(estimator);
          finer =
            cycles.next(*forest, discretization->finest(), estimator, estimate);
          results->note_goal(cycles.record());
        }
      catch (const SolverError &error)
        {
          return_to(last, cycles);
          finer = cycles.after_failure(discretization->finest(), error.what());
        }
    while (finer);
  }
  // [goal]

  template <int dim>
  void
  FSIProblem<dim>::note_cycle(GoalCycles<dim> &cycles)
  {
    cycles.note_solution(discretization->finest());
    results->note_goal(cycles.record());
  }

  template <int dim>
  ErrorEstimate
  FSIProblem<dim>::estimate_error(ErrorEstimator<dim> &estimator)
  {
    stop_if_signalled();
    estimator.solve_adjoint(linear_solver());
    newton.reset();

    Equations<dim> &equations     = discretization->finest();
    const Iterate   solved        = equations.iterate();
    Vector          own_unloading = unloading;
    const auto      restore       = [&] {
      discretization->pop_level();
      unloading.swap(own_unloading);
      return_equations_to(solved, equations);
    };

    stop_if_signalled();
    discretization->push_level(forest->refined_once().number_unknowns());
    ErrorEstimate estimate;
    undo_on_failure(
      [&] {
        prestress();
        stop_if_signalled();
        estimate = estimator.estimate();
      },
      restore);
    restore();
    return estimate;
  }

  template <int dim>
  void
  FSIProblem<dim>::solve_on(const LocalForest<dim> &finer,
                            Solved                 &last,
                            GoalCycles<dim>        &cycles)
  {
    stop_if_signalled();
    newton.reset();

    // The copies may fail, and so come before the move.
    last                = {nullptr, history, unloading, least_jacobian};
    last.discretization = std::move(discretization);
    undo_on_failure(
      [&] {
        forest         = finer;
        discretization = std::make_unique<Discretization<dim>>(
          finer.make_hierarchy(),
          *domain,
          input.solver.newton.differentiation,
          input.solver.pressure_space);
        results->follow(*discretization);

        const Level<dim> &level = discretization->finest().level;
        Vector            guess = level.make_vector();
        interpolation_between(last.discretization->finest().level, level)
          ->prolongate(guess, history[0].state.fields);
        find_steady_state(guess);
        note_cycle(cycles);
      },
      [&] { return_to(last, cycles); });
  }

  template <int dim>
  void
  FSIProblem<dim>::return_to(Solved &last, GoalCycles<dim> &cycles)
  {
    newton.reset();
    if (!last.discretization)
      return;
    discretization = std::move(last.discretization);
    history        = last.history;
    unloading      = last.unloading;
    least_jacobian = last.least_jacobian;
    results->follow(*discretization);
    cycles.forget_latest_solution();
    results->note_goal(cycles.record());
  }

  template <int dim>
  void
  FSIProblem<dim>::add_sensitivities()
  {
    // What is not found stays not a number.
    Summary::Sensitivities found;
    for (const std::string &name : input.varied_constants)
      found.emplace_back(
        name, std::vector(input.output.columns.size(), std::nan("")));
    results->note_sensitivities(found);
    save_values();

    std::optional<Iterate>            solved;
    std::optional<Sensitivities<dim>> sensitivities;
    const auto                        find = [&](const std::string &name) {
      if (!solved)
        solved = discretization->finest().iterate();
      if (!sensitivities)
        sensitivities.emplace(input,
                              *discretization,
                              linear_solver(),
                              unloading,
                              stop_if_signalled);
      return sensitivities->derivatives_by(name);
    };
    const auto start_afresh = [&] {
      sensitivities.reset();
      newton.reset();
      if (solved)
        return_equations_to(*solved, discretization->finest());
      results->note_sensitivities(found);
    };

    for (auto &entry : found)
      if (const auto reason = failure_of([&] {
            undo_on_failure([&] { entry.second = find(entry.first); },
                            start_afresh);
          }))
        logging::warning("The derivatives by '" + entry.first +
                         "' were not found, because " + *reason);
    results->note_sensitivities(found);
  }

  // The rest of the class is instantiated in fsi_problem.cc.
  template void
  FSIProblem<2>::analyze_steady_state();
  template void
  FSIProblem<3>::analyze_steady_state();
} // namespace monofsi
