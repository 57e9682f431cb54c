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

  /// Finds the unloaded shape of a prestressed solid in the same way, and gives
  /// each level its Iterate::inflation. The unknown is the displacement from
  /// that shape to the mesh, where the stress has to balance the pressure.
  template <int dim>
  void
  find_prestress(Discretization<dim> &discretization,
                 Newton<dim>         &newton,
                 double               tolerance);
} // namespace monofsi
