// A run in time.

#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/discretization/initial_state.h>
#include <monofsi/fsi_problem.h>
#include <monofsi/output/progress.h>
#include <monofsi/output/stored_history.h>
#include <monofsi/solver/time_stepper.h>
#include <monofsi/traps.h>

#include <fmt/core.h>

namespace monofsi
{
  template <int dim>
  void
  FSIProblem<dim>::solve_in_time()
  {
    if (directory.resumes())
      {
        history = results->resume(input.as_used(), input.time.first_level > 0);
        prestress();
      }
    else if (input.time.first_level > 0)
      {
        discretization->set_finest(input.time.first_level - 1);
        results->follow(*discretization);
        set_initial_state();
        results->note_level(history.time());
      }
    else
      set_initial_state();

    try
      {
        step_on_level();
        while (discretization->has_hidden_levels())
          {
            move_up();
            step_on_level();
          }
        results->write_checkpoint(history);
        results->check_averages(history);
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
  FSIProblem<dim>::step_on_level()
  {
    const TimeSettings &time        = input.time;
    const bool          is_last     = !discretization->has_hidden_levels();
    bool                has_settled = false;
    const auto          is_done     = [&] {
      has_settled = !time.settling_values.empty() && results->has_settled();
      if (has_settled)
        return true;
      return is_last ?
                            time.has_ended(history.time()) :
                            time.must_move_up(results->level_start(), history.time());
    };

    setup_solver();
    TimeStepper<dim> stepper(
      *discretization, *newton, time, input.solver.newton.step_tolerance);
    Progress progress(history.time(), time.end);
    for (bool done = is_done(); !done;)
      {
        stop_if_signalled();
        if (input.output.wall_time &&
            parallel::max(progress.would_exceed(*input.output.wall_time)) > 0)
          throw StopRequest{"Stopped ahead of the limit on wall time."};

        const double target = time.next_time(history.time());
        while (history.time() < target)
          {
            stepper.advance(history, target);
            results->note_solve(history, newton->least_jacobian());
            warn_of_doubts(newton->verdict(),
                           fmt::format("At t = {:.9g}", history.time()));
          }

        const SolverCounts work = results->add_row(history);
        done                    = is_done();
        results->add_fields(history, done && is_last);
        if (const unsigned int every = input.output.checkpoint_every;
            every > 0 && results->n_steps() % every == 0)
          results->write_checkpoint(history);
        progress.report(results->n_steps(), target, work);
      }

    if (has_settled)
      logging::line(
        fmt::format("The values have settled at t = {:.9g}.", history.time()));
    else if (is_last && !time.settling_values.empty())
      logging::warning("The values in 'Time/Until settled' have not settled by "
                       "the end. If the loads become constant or periodic, "
                       "raise 'End', and go on with --resume.");
  }

  template <int dim>
  void
  FSIProblem<dim>::move_up()
  {
    const unsigned int level = discretization->n_levels();
    newton.reset();
    discretization->set_finest(level);
    results->follow(*discretization);

    // On the finer mesh the solid's volume is slightly off.
    State state  = history[0].state;
    state.fields = discretization->refine(state.fields, level - 1, level);
    history      = History(state, history.time(), History::Mismatch::position);
    results->note_level(history.time());
    prestress();
  }

  // The rest of the class is instantiated in fsi_problem.cc.
  template void
  FSIProblem<2>::solve_in_time();
  template void
  FSIProblem<3>::solve_in_time();
} // namespace monofsi
