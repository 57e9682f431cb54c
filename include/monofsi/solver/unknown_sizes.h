#pragma once

#include <monofsi/discretization/equations.h>
#include <monofsi/solver/patch.h>

namespace monofsi
{
  /// A size for the unknowns of each field, such that all of them cause about
  /// the same forces in the equations' present step. These sizes have the units
  /// of their fields. So a Jacobian whose columns are multiplied by them, and
  /// whose rows are then normalised, does not depend on the user's units.
  template <int dim>
  PerField
  field_sizes(const Equations<dim> &equations);

  /// Those sizes for each unknown of a patch.
  template <int dim>
  std::vector<double>
  unknown_sizes(const Equations<dim> &equations, const Patch &patch);
} // namespace monofsi
