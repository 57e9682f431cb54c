#pragma once

#include <monofsi/discretization/load_history.h>
#include <monofsi/discretization/time_settings.h>

namespace monofsi
{
  /// Numbers that tell whether a resumed run solves the same problem as before:
  /// the materials' and conditions' responses to some fixed trial states, the
  /// loads at some times up to @p now, and the time scheme. Unlike the text of
  /// the parameters, they ignore how a value is written, and they see a changed
  /// table and the laws and conditions that users have added.
  std::vector<double>
  model_signature(const Domain       &domain,
                  const LoadHistory  &loads,
                  const TimeSettings &time,
                  double              now);

  /// Whether two lists of such numbers agree but for rounding.
  bool
  are_same_samples(const std::vector<double> &a, const std::vector<double> &b);
} // namespace monofsi
