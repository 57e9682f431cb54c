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
    /// Calls `solve(load, whether y is rest, y)` for loads up to one, from
    /// rest. Each failure halves the increment, and each success enlarges it.
    void
    ramp_loads(const std::function<void(double, bool, State &)> &solve,
               State                                            &y)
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
            if (increment < std::max(1e-3, reached / 50))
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
    /// Solves on each level in turn, for a step of the given @p kind. Throws
    /// what
    /// went wrong on the finest.
    template <int dim>
    State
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
                  ramp_loads(solve, y);
                }
              if (!kind.unloads)
                stability.examine(level);
            }
          catch (const SolverError &error)
            {
              if (finest)
                throw;
              logging::line(fmt::format("Level {} gives only a rough guess: {}",
                                        level + 1,
                                        error.what()));
            }
        }
      return y;
    }
  } // namespace

  template <int dim>
  State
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
  void
  find_prestress(Discretization<dim> &discretization,
                 Newton<dim>         &newton,
                 const double         tolerance)
  {
    Step kind;
    kind.unloads = true;
    Vector inflation;
    try
      {
        inflation =
          climb_levels(discretization, newton, tolerance, kind).fields;
      }
    catch (const SolverError &error)
      {
        throw SolverError(
          fmt::format("No unloaded shape was found for Prestress/Pressure: {} "
                      "The mesh may be no shape that this solid can take under "
                      "that pressure. Check the pressure and the stiffness, "
                      "and smooth a faceted wall with Mesh/Smooth surfaces.",
                      error.what()));
      }

    const Level<dim> &finest = discretization.finest().level;
    for (unsigned int i = 0; i < finest.fields.size(); ++i)
      if (finest.fields[i] != Field::solid_pressure && !finest.solid[i])
        inflation.local_element(i) = 0;
    for (unsigned int level = discretization.n_levels(); level-- > 0;)
      {
        discretization[level].set_inflation(inflation);
        if (level > 0)
          inflation = discretization.coarsen(level, inflation);
      }
  }

  template State
  solve_steady_state(Discretization<2> &, Newton<2> &, double, bool);
  template State
  solve_steady_state(Discretization<3> &, Newton<3> &, double, bool);
  template void
  find_prestress(Discretization<2> &, Newton<2> &, double);
  template void
  find_prestress(Discretization<3> &, Newton<3> &, double);
} // namespace monofsi
