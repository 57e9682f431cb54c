#pragma once

#include <monofsi/solver/newton.h>

namespace monofsi
{
  /// The steady state on the finest level, from rest: Newton on each level in
  /// turn, each from the solution below. Where that fails, the loads are
  /// raised in steps.
  template <int dim>
  State
  solve_steady_state(Discretization<dim> &discretization,
                     Newton<dim>         &newton,
                     double               tolerance,
                     bool                 starts_run);

  /// The same for a steady step of any @p kind, and with no advice in its
  /// error.
  template <int dim>
  State
  climb_levels(Discretization<dim> &discretization,
               Newton<dim>         &newton,
               double               tolerance,
               const Step          &kind);
} // namespace monofsi
