#pragma once

#include <monofsi/sensitivities/varied_equations.h>

namespace monofsi
{
  /// The derivative of each monitored value by a constant. The @p direction has
  /// all parameters that the constant enters, and the derivatives of the
  /// solution and of the prestress.
  ///
  /// Monitors compute with plain numbers, as a user's quantities do. So the
  /// derivative is a DifferenceQuotient along that direction, which is tangent
  /// to the solutions, plus one for the motion of the probes. It is not a
  /// number where a quotient fails its check.
  template <int dim>
  std::vector<double>
  monitor_slopes(const Variation      &variation,
                 const SteadyProblem  &problem,
                 const Direction      &direction,
                 VariedEquations<dim> &varied);
} // namespace monofsi
