#pragma once

#include <monofsi/output/oscillation.h>

namespace monofsi
{
  /// A monitored value over a whole run. Only its rows after the time `since`
  /// are from the present level.
  struct Series
  {
    const std::vector<double> &times, &values;
    double                     since;

    /// That of the present level's rows up to some @p time.
    std::optional<Oscillation>
    oscillation_until(double time) const;

    /// Whether it has become periodic or constant on the present level.
    bool
    has_settled(double tolerance) const;
  };
} // namespace monofsi
