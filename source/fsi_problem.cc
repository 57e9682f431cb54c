#include <monofsi/adaptivity/formula_refinement.h>
#include <monofsi/base/errors.h>
#include <monofsi/base/files.h>
#include <monofsi/base/log.h>
#include <monofsi/base/machine.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/check.h>
#include <monofsi/discretization/initial_state.h>
#include <monofsi/fsi_problem.h>
#include <monofsi/mesh/triangulation.h>
#include <monofsi/output/progress.h>
#include <monofsi/run_size.h>
#include <monofsi/sensitivities.h>
#include <monofsi/solver/diagnostics.h>
#include <monofsi/solver/full_multigrid.h>
#include <monofsi/solver/prestress.h>
#include <monofsi/solver/time_stepper.h>
#include <monofsi/traps.h>

#include <fmt/core.h>

#include <cstring>

namespace monofsi
{
  namespace
  {
    struct StopRequest
    {
      std::string reason;
    };

    void
    stop_if_signalled()
    {
      if (const int signal = static_cast<int>(parallel::max(stop_signal())))
        throw StopRequest{
          fmt::format("Stopped by signal {} ({}).", signal, strsignal(signal))};
    }
  } // namespace

  template <int dim>
  FSIProblem<dim>::FSIProblem(const Case &input, const RunDirectory &directory)
    : input(input)
    , directory(directory)
  {}

  // [setup]
  template <int dim>
  void
  FSIProblem<dim>::make_grid()
  {
    mesh = read_checked_mesh(input);

    if (input.refinement.is_local())
      orient_cells<dim>(mesh);
    else
      hierarchy = Hierarchy<dim>::make(mesh,
                                       input.n_levels,
                                       input.solver.multigrid.galerkin);
    domain.emplace(
      mesh, input.materials, input.conditions, input.time.end, input.prestress);

    if (input.refinement.is_local())
      {
        forest    = refine_by_formula<dim>(input, *domain);
        hierarchy = forest->make_hierarchy();
      }
    print_overview(input,
                   *domain,
                   forest ? forest->subdivision() :
                            Subdivision(mesh, input.n_levels - 1));
  }

  template <int dim>
  void
  FSIProblem<dim>::setup_dofs()
  {
    discretization =
      std::make_unique<Discretization<dim>>(std::move(hierarchy),
                                            *domain,
                                            input.solver.newton.differentiation,
                                            input.solver.pressure_space);
    check_boundary_values(input, discretization->finest());
    results.emplace(
      *discretization, input.output, directory, input.time.steady());
    warn_of_traps(input, *domain);
  }

  template <int dim>
  void
  FSIProblem<dim>::setup_solver()
  {
    newton.emplace(*discretization,
                   input.solver,
                   results->counts(),
                   [this](auto level, auto iteration, const Vector &rhs) {
                     observe(level, iteration, rhs);
                   });
  }
  // [setup]

  template <int dim>
  void
  FSIProblem<dim>::observe(const unsigned int level,
                           const unsigned int iteration,
                           const Vector      &rhs)
  {
    stop_if_signalled();
    if (level + 1 < discretization->n_levels())
      return;

    results->note_solver_memory(
      parallel::sum(1. * newton->linear_solver().memory_consumption()));

    const Timer           timer("diagnostics");
    const Equations<dim> &equations = discretization->finest();
    if (input.output.condition_numbers)
      {
        const auto [first, second, one_norm] =
          estimate_condition_numbers(equations, rhs);
        results->note_condition_numbers({first, second, one_norm});
        logging::line(fmt::format(
          "Condition numbers: {:.2e} and {:.2e} (MUMPS), {:.2e} (1-norm)",
          first,
          second,
          one_norm));
      }
    if (input.output.export_matrix && iteration == 0)
      export_matrix(equations,
                    rhs,
                    directory.path / RunDirectory::jacobian,
                    directory.path / RunDirectory::residual);
  }

  template <int dim>
  void
  FSIProblem<dim>::prestress()
  {
    if (domain->prestress == 0)
      return;
    unloading =
      find_prestress(*discretization,
                     input.prestress,
                     way_of_unloading ? way_of_unloading :
                                        results->earlier_unloading(),
                     input.solver,
                     [](auto, auto, const Vector &) { stop_if_signalled(); });
    way_of_unloading = discretization->finest().iterate().unloading;
  }

  template <int dim>
  void
  FSIProblem<dim>::solve_steady()
  {
    results->begin(input.as_used());
    find_steady_state();
    if (!input.refinement.goal.empty())
      refine_for_goal();
    if (!input.varied_constants.empty())
      add_sensitivities();
  }

  template <int dim>
  void
  FSIProblem<dim>::find_steady_state(const Vector &guess)
  {
    prestress();
    setup_solver();

    const double         tolerance = input.solver.newton.steady_tolerance;
    std::optional<State> state;
    if (guess.size() > 0)
      state = solve_from_guess(*discretization, *newton, tolerance, guess);
    if (!state)
      {
        const SteadyState found = solve_steady_state(
          *discretization, *newton, tolerance, !input.time.steady());
        state   = found.state;
        is_soft = found.is_soft;
      }
    history        = History(*state, 0, History::Mismatch::velocity);
    least_jacobian = newton->least_jacobian();
  }

  template <int dim>
  LinearSolver<dim> &
  FSIProblem<dim>::linear_solver()
  {
    if (!newton)
      {
        setup_solver();
        newton->linear_solver().start_problem(discretization->n_levels() - 1);
      }
    return newton->linear_solver();
  }

  template <int dim>
  void
  FSIProblem<dim>::add_sensitivities()
  {

    results->note_sensitivities(
      find_sensitivities(input, *discretization, linear_solver(), unloading));
  }

  template <int dim>
  void
  FSIProblem<dim>::set_initial_state()
  {
    if (input.time.start == TimeSettings::Start::steady_state)
      solve_steady();
    else if (input.time.start == TimeSettings::Start::checkpoint)
      {
        // On a finer mesh the solid's volume is slightly off.
        const auto start =
          read_start_state(*discretization, input.time.start_from);
        if (input.time.has_ended(start.time))
          input.time.section.fail(
            "End",
            fmt::format("the checkpoint is of t = {:.9g} already.",
                        start.time));
        history = History(start.state, start.time, History::Mismatch::position);
        results->begin(input.as_used());
        prestress();
      }
    else
      {
        State state = discretization->finest().state_at_rest();
        set_initial_velocity(discretization->finest().level, state.fields);
        results->begin(input.as_used());
        prestress();
        set_initial_pressure(discretization->finest(), state.fields);
        history = History(state,
                          0,
                          displaced_at_start(*domain) == nullptr ?
                            History::Mismatch::velocity :
                            History::Mismatch::position);
      }
    results->add_fields(history, false);
  }

  template <int dim>
  void
  FSIProblem<dim>::solve_in_time()
  {
    setup_solver();
    TimeStepper<dim> stepper(
      *discretization, *newton, input.time, input.solver.newton.step_tolerance);
    Progress progress(history.time(), input.time.end);

    while (!input.time.has_ended(history.time()))
      {
        stop_if_signalled();
        if (input.output.wall_time &&
            parallel::max(progress.would_exceed(*input.output.wall_time)) > 0)
          throw StopRequest{"Stopped ahead of the limit on wall time."};

        const double target = input.time.next_time(history.time());
        while (history.time() < target)
          {
            stepper.advance(history, target);
            results->note_solve(history, newton->least_jacobian());
          }

        const SolverCounts work = results->add_row(history);
        results->add_fields(history, input.time.has_ended(target));
        if (const unsigned int every = input.output.checkpoint_every;
            every > 0 && results->n_steps() % every == 0)
          results->write_checkpoint(history);
        progress.report(results->n_steps(), target, work);
      }
    results->write_checkpoint(history);
  }

  template <int dim>
  void
  FSIProblem<dim>::solve()
  {
    if (input.time.steady())
      {
        solve_steady();
        results->note_solve(history, least_jacobian);
        results->add_row(history);
        results->add_fields(history, true);
        return;
      }

    if (directory.resumes())
      {
        history = results->resume(input.as_used());
        prestress();
      }
    else
      set_initial_state();

    try
      {
        solve_in_time();
      }
    catch (const StopRequest &)
      {
        results->write_checkpoint(history);
        throw;
      }
    catch (const InputError &)
      {
        // A formula may fail late, and the run so far is worth keeping.
        results->write_checkpoint(history);
        throw;
      }
    catch (const SolverError &)
      {
        results->write_checkpoint(history);
        results->add_last_good_fields(history);
        throw;
      }
  }

  template <int dim>
  void
  FSIProblem<dim>::run()
  {
    make_grid();
    setup_dofs();
    try
      {
        solve();
        results->finish("finished", "");
        results->print_summary();
        logging::line("The results are in " + directory.path.string() + ".");
      }
    catch (const StopRequest &request)
      {
        results->finish("stopped", request.reason);
        logging::line(request.reason +
                      (input.time.steady() ? "" : " Continue with --resume."));
      }
    catch (const std::exception &error)
      {
        results->note_failure(error.what());
        throw;
      }
  }

  template class FSIProblem<2>;
  template class FSIProblem<3>;
} // namespace monofsi
