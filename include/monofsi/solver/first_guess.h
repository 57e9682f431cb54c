#pragma once

#include <monofsi/discretization/equations.h>

namespace monofsi
{
  /// Sets the pressure in @p y to the mean pressure that the boundary puts on
  /// each body of fluid or solid in the equations' step. A prestressed solid
  /// gets the pressure that it has in the mesh's shape.
  ///
  /// A pressure follows the surface on which it acts, so it is part of the
  /// Jacobian. Unless the pressure inside balances it, a vessel at 80 mmHg has
  /// a Jacobian far from that of any solution, and Newton's first step goes
  /// astray.
  template <int dim>
  void
  guess_pressure(const Equations<dim> &equations, Vector &y);
} // namespace monofsi
