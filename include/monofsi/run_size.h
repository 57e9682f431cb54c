#pragma once

#include <monofsi/case.h>
#include <monofsi/discretization/domain.h>
#include <monofsi/discretization/subdivision.h>

namespace monofsi
{
  /// Refuses a case that is too large for the memory of these computers.
  void
  check_size(const Case        &input,
             const Domain      &domain,
             const Subdivision &finest);

  /// Whether these computers can hold a solve on such a mesh, with some room to
  /// spare.
  bool
  has_room_for(const Case        &input,
               const Domain      &domain,
               const Subdivision &finest);

  /// The mesh, the size and the expected memory, in a few lines.
  void
  print_overview(const Case        &input,
                 const Domain      &domain,
                 const Subdivision &finest);
} // namespace monofsi
