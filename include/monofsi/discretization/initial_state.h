#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// The state that the materials' `Initial velocity` describes. The solid's
  /// holds on the interface.
  template <int dim>
  void
  set_initial_velocity(const Level<dim> &level, Vector &y);
} // namespace monofsi
