#pragma once

#include <monofsi/case.h>
#include <monofsi/discretization/domain.h>

namespace monofsi
{
  /// Refuses a case that is too large for the memory of these computers.
  void
  check_size(const Case &input, const Domain &domain);

  /// The mesh, the size and the expected memory, in a few lines.
  void
  print_overview(const Case &input, const Domain &domain);
} // namespace monofsi
