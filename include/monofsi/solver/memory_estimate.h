#pragma once

#include <monofsi/discretization/domain.h>
#include <monofsi/discretization/subdivision.h>
#include <monofsi/solver/settings.h>

namespace monofsi
{
  /// The bytes that a run will take at its peak, summed over the ranks, before
  /// anything is built. @p rate is Step::rate of its longest steps.
  double
  expected_memory(const Domain         &domain,
                  const Subdivision    &finest,
                  const SolverSettings &settings,
                  double                rate);
} // namespace monofsi
