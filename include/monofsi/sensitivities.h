#pragma once

#include <monofsi/case.h>
#include <monofsi/output/summary.h>
#include <monofsi/solver/linear_solver.h>

namespace monofsi
{
  /// Refuses a constant by which the case cannot be differentiated.
  void
  check_variations(const Case &input);

  /// The derivative of each monitored value by each of the case's varied
  /// constants, for the steady state at which the finest level's equations are.
  ///
  /// Differentiating F(y, c) = 0 gives J dy/dc = -dF/dc: one solve with the
  /// Jacobian for each constant. A constant may stand in any number or formula,
  /// so the case is read again with slightly different values of it, and dF/dc
  /// is a difference of the residuals of those cases. The monitors are
  /// differenced likewise.
  ///
  /// A prestress depends on the constants too. @p unloading is then the
  /// solution of find_prestress(), and is differentiated first, in the same
  /// way.
  template <int dim>
  Summary::Sensitivities
  find_sensitivities(const Case          &input,
                     Discretization<dim> &discretization,
                     LinearSolver<dim>   &linear,
                     const Vector        &unloading);
} // namespace monofsi
