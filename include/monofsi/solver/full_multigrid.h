#pragma once

#include <monofsi/solver/newton.h>

namespace monofsi
{
  struct SteadyState
  {
    State state;

    /// Whether the loads have softened the solid so much that a finer mesh may
    /// buckle.
    bool is_soft = false;
  };

  /// A solution on the way to a steady state: that of a coarser level, or of a
  /// fraction of the loads. If the run fails, the latest of these is all that
  /// it has to show.
  struct PartialSolution
  {
    unsigned int level;
    Step         step;
    State        state;
  };

  /// The steady state on the finest level, from rest: Newton on each level in
  /// turn, each from the solution below. Where that fails, the loads are
  /// raised in steps. Each solution on the way is copied to @p latest.
  template <int dim>
  SteadyState
  solve_steady_state(Discretization<dim>            &discretization,
                     Newton<dim>                    &newton,
                     double                          tolerance,
                     bool                            starts_run,
                     std::optional<PartialSolution> &latest);

  /// The same for a steady step of any @p kind, and with no advice in its
  /// error.
  template <int dim>
  SteadyState
  climb_levels(Discretization<dim>            &discretization,
               Newton<dim>                    &newton,
               double                          tolerance,
               const Step                     &kind,
               std::optional<PartialSolution> &latest);

  /// Newton on the finest level alone, from a @p guess such as the solution on
  /// a coarser mesh. Returns nothing if that fails. If it ends at a spoilt
  /// shape, another start would not help, and the ShapeError is thrown.
  template <int dim>
  std::optional<State>
  solve_from_guess(Discretization<dim> &discretization,
                   Newton<dim>         &newton,
                   double               tolerance,
                   const Vector        &guess);
} // namespace monofsi
