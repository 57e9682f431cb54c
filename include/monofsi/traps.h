#pragma once

#include <monofsi/case.h>
#include <monofsi/discretization/domain.h>

// Input that is legal, and almost surely not meant.
namespace monofsi
{
  /// Gives a warning for each such thing in a case.
  void
  warn_of_traps(const Case &input, const Domain &domain);

  /// The first face on which a prescribed displacement is not zero at t = 0, or
  /// null if there is none.
  const Domain::BoundaryFace *
  displaced_at_start(const Domain &domain);
} // namespace monofsi
