#include <monofsi/base/log.h>
#include <monofsi/solver/advice.h>
#include <monofsi/solver/first_guess.h>
#include <monofsi/solver/full_multigrid.h>
#include <monofsi/solver/load_ramp.h>
#include <monofsi/solver/stability.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// A ramp gives up below this fraction of the loads.
    constexpr double least_load_increment = 1e-5;

    /// The same for a prestress. An unloaded shape is often not there to be
    /// found, and the search for it should not take long.
    constexpr double least_preload_increment = 0.04;

    /// A coarse level only supplies a guess, and its mesh has a larger error
    /// than this anyway.
    constexpr double coarse_tolerance = 3e-3;
  } // namespace

  template <int dim>
  SteadyState
  climb_levels(Discretization<dim>            &discretization,
               Newton<dim>                    &newton,
               const double                    tolerance,
               const Step                     &kind,
               std::optional<PartialSolution> &latest)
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

        // A coarse level may be too coarse for the flow, so it is stabilised.
        const bool finest = &equations == &discretization.finest();
        const auto solve =
          [&](const double load, const Vector *safe_guess, State &state) {
            Step step    = kind;
            step.load    = kind.unloads ? 0 : load;
            step.preload = kind.unloads ? load : 1 - load;
            equations.set_step(step, rest, !finest);
            if (safe_guess == nullptr)
              guess_pressure(equations, state.fields);
            newton.solve(level,
                         state,
                         safe_guess != nullptr ? *safe_guess : rest.fields,
                         finest ? tolerance :
                                  std::max(tolerance, coarse_tolerance),
                         true);
            if (newton.verdict().fault.empty())
              latest = {level, step, state};
          };

        try
          {
            try
              {
                solve(1, level > 0 ? &rest.fields : nullptr, y);
              }
            catch (const SolverError &error)
              {
                logging::line(fmt::format("At full load {}", error.what()));
                y = rest;
                if (kind.unloads)
                  LoadRamp(least_preload_increment, {}).run(solve, y);
                else
                  LoadRamp(least_load_increment,
                           equations.level.solid_displacements())
                    .run(solve, y);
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
  solve_steady_state(Discretization<dim>            &discretization,
                     Newton<dim>                    &newton,
                     const double                    tolerance,
                     const bool                      starts_run,
                     std::optional<PartialSolution> &latest)
  {
    const Domain &domain  = discretization.finest().level.domain;
    const auto    failure = [&](const SolverError &error) {
      return fmt::format("No steady state was found on level {}: {}",
                         discretization.n_levels(),
                         error.what());
    };

    Step kind;
    kind.starts_run = starts_run;
    try
      {
        return climb_levels(discretization, newton, tolerance, kind, latest);
      }
    catch (const LimitPointError &error)
      {
        throw SolverError(
          failure(error) + " " +
          advice_for_limit_point(discretization.finest(), error.load));
      }
    catch (const ShapeError &error)
      {
        throw ShapeError(failure(error));
      }
    catch (const SolverError &error)
      {
        throw SolverError(failure(error) + " " +
                          advice_for_steady_state(domain));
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
    const State     rest      = equations.state_at_rest();
    equations.set_step({}, rest);
    State y  = rest;
    y.fields = guess;
    try
      {
        newton.solve(equations.level.index, y, rest.fields, tolerance, false);
        return y;
      }
    catch (const ShapeError &)
      {
        throw;
      }
    catch (const SolverError &error)
      {
        logging::line(fmt::format(
          "From the last solution {} Starting from rest.", error.what()));
        return std::nullopt;
      }
  }

#define MONOFSI_INSTANTIATE(dim)                                               \
  template std::optional<State> solve_from_guess(                              \
    Discretization<dim> &, Newton<dim> &, double, const Vector &);             \
  template SteadyState climb_levels(Discretization<dim> &,                     \
                                    Newton<dim> &,                             \
                                    double,                                    \
                                    const Step &,                              \
                                    std::optional<PartialSolution> &);         \
  template SteadyState solve_steady_state(Discretization<dim> &,               \
                                          Newton<dim> &,                       \
                                          double,                              \
                                          bool,                                \
                                          std::optional<PartialSolution> &);
  MONOFSI_INSTANTIATE(2)
  MONOFSI_INSTANTIATE(3)
#undef MONOFSI_INSTANTIATE
} // namespace monofsi
