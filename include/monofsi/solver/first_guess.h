#pragma once

#include <monofsi/discretization/equations.h>

namespace monofsi
{
  /// Raises the pressure in @p y by the mean pressure that the
  /// boundary puts on each body of fluid or solid in the equations' step.
  ///
  /// A pressure follows the surface on which it acts, so it is part of the
  /// Jacobian. Unless the pressure inside balances it, a vessel at 80 mmHg has
  /// a Jacobian far from that of any solution, and Newton's first step goes
  /// astray.
  template <int dim>
  void
  add_boundary_pressure(const Equations<dim> &equations,

                        Vector &y);
} // namespace monofsi
