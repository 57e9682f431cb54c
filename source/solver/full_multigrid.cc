#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/solver/first_guess.h>
#include <monofsi/solver/full_multigrid.h>
#include <monofsi/solver/stability.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// A ramp gives up below these shares. An unloaded shape is often not there
    /// to be found, and the search for it should not take long.
    constexpr double least_load_increment    = 1e-3,
                     least_preload_increment = 0.04;

    /// Below this det F, a cell is about to invert.
    constexpr double crushed_cell = 0.2;

    /// Calls `solve(load, whether y is rest, y)` for loads up to one, from
    /// rest. Each failure halves the increment, and each success enlarges it.
    void
    ramp_loads(const std::function<void(double, bool, State &)> &solve,
               State                                            &y,
               const double least_increment)
    {
      double reached = 0, before = 0;
      Vector last = y.fields;
      for (double increment = 0.25; reached < 1;)
        try
          {
            const double load = std::min(reached + increment, 1.);
            logging::line(fmt::format("Loads at {:.3g} %", 100 * load));
            // The guess follows the line through the last two solutions.
            State guess = y;
            if (const double w = (load - reached) / (reached - before);
                reached > 0)
              guess.fields.sadd(1 + w, -w, last);
            solve(load, reached == 0, guess);
            last   = std::exchange(y, guess).fields;
            before = std::exchange(reached, load);
            increment *= 1.5;
          }
        catch (const SolverError &error)
          {
            increment = std::min(increment, 1 - reached) / 2;
            if (increment < std::max(least_increment, reached / 50))
              throw SolverError(fmt::format(
                "the loads could be raised to {:.3g} % only; beyond that {}",
                100 * reached,
                error.what()));
          }
    }

    bool
    could_stabilize(const Domain &domain)
    {
      return std::any_of(domain.materials.begin(),
                         domain.materials.end(),
                         [](const Material &material) {
                           return !material.is_solid() && !material.stabilized;
                         });
    }
  } // namespace

  template <int dim>
  SteadyState
  climb_levels(Discretization<dim> &discretization,
               Newton<dim>         &newton,
               const double         tolerance,
               const Step          &kind)
  {
    logging::line("Level  Step      Error  GMRES  Length  Jacobian");
    StabilityCheck<dim> stability(discretization, newton.linear_solver());
    State               y;
    for (unsigned int level = 0; level < discretization.n_levels(); ++level)
      {
        Equations<dim> &equations = discretization[level];
        const State     rest      = equations.state_at_rest();
        const Vector    below     = y.fields;
        y                         = rest;
        if (level > 0)
          discretization.prolongate(level, y.fields, below);

        // A coarse level only supplies a guess: it need not be solved more
        // exactly than its mesh deserves, and had better be stabilised.
        const bool finest = &equations == &discretization.finest();
        const auto solve =
          [&](const double load, const bool from_rest, State &state) {
            Step step    = kind;
            step.load    = kind.unloads ? 0 : load;
            step.preload = kind.unloads ? load : 1 - load;
            equations.set_step(step, rest, !finest);
            if (from_rest)
              guess_pressure(equations, state.fields);
            newton.solve(level,
                         state,
                         finest ? tolerance : std::max(tolerance, 3e-3),
                         true);
          };

        try
          {
            try
              {
                solve(1, level == 0, y);
              }
            catch (const SolverError &error)
              {
                logging::line(fmt::format("At full load {}", error.what()));
                y = rest;
                ramp_loads(solve,
                           y,
                           kind.unloads ? least_preload_increment :
                                          least_load_increment);
              }
            if (!kind.unloads)
              stability.examine(level);
          }
        catch (const SolverError &error)
          {
            if (finest || kind.unloads)
              throw;
            logging::line(fmt::format("Level {} gives only a rough guess: {}",
                                      level + 1,
                                      error.what()));
          }
      }
    return {y, stability.has_soft_mode()};
  }

  template <int dim>
  SteadyState
  solve_steady_state(Discretization<dim> &discretization,
                     Newton<dim>         &newton,
                     const double         tolerance,
                     const bool           starts_run)
  {
    Step kind;
    kind.starts_run = starts_run;
    try
      {
        return climb_levels(discretization, newton, tolerance, kind);
      }
    catch (const SolverError &error)
      {
        throw SolverError(
          fmt::format("No steady state was found on level {}: {} There may be "
                      "none; try a finer mesh, {}or solve in time.",
                      discretization.n_levels(),
                      error.what(),
                      could_stabilize(discretization.finest().level.domain) ?
                        "Fluid/Stabilization = SUPG, " :
                        ""));
      }
  }

  template <int dim>
  std::optional<State>
  solve_from_guess(Discretization<dim> &discretization,
                   Newton<dim>         &newton,
                   const double         tolerance,
                   const Vector        &guess)
  {
    Equations<dim> &equations = discretization.finest();
    State           y         = equations.state_at_rest();
    equations.set_step({}, y);
    y.fields = guess;
    try
      {
        newton.solve(equations.level.index, y, tolerance, false);
        return y;
      }
    catch (const SolverError &error)
      {
        if (!(newton.least_jacobian() > crushed_cell))
          throw;
        logging::line(fmt::format(
          "From the last solution {} Starting from rest.", error.what()));
        return std::nullopt;
      }
  }

  template std::optional<State>
  solve_from_guess(Discretization<2> &, Newton<2> &, double, const Vector &);
  template std::optional<State>
  solve_from_guess(Discretization<3> &, Newton<3> &, double, const Vector &);
  template SteadyState
  climb_levels(Discretization<2> &, Newton<2> &, double, const Step &);
  template SteadyState
  climb_levels(Discretization<3> &, Newton<3> &, double, const Step &);
  template SteadyState
  solve_steady_state(Discretization<2> &, Newton<2> &, double, bool);
  template SteadyState
  solve_steady_state(Discretization<3> &, Newton<3> &, double, bool);
} // namespace monofsi
