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
} // namespace monofsi
