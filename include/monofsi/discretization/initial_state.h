#pragma once

#include <monofsi/discretization/equations.h>

namespace monofsi
{
  /// The state that the materials' `Initial velocity` describes. The solid's
  /// holds on the interface.
  template <int dim>
  void
  set_initial_velocity(const Level<dim> &level, Vector &y);

  /// Gives @p y the pressures of the prestress, if there is one.
  template <int dim>
  void
  set_initial_pressure(const Equations<dim> &equations, Vector &y);
} // namespace monofsi
