#pragma once

#include <monofsi/case.h>
#include <monofsi/discretization/domain.h>

namespace monofsi
{
  /// A prestressed run that starts from rest has the prestress's pressure in
  /// its fluid. This warns of an outlet that starts at a far lower pressure,
  /// since the vessel then empties through it in a violent transient.
  void
  warn_of_unpressurized_outlets(const Case &input, const Domain &domain);
} // namespace monofsi
