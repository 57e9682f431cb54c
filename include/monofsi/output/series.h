#pragma once

#include <monofsi/output/oscillation.h>

namespace monofsi
{
  /// A monitored value over a whole run. Only its rows after the time `since`
  /// are from the present level and the present parameters.
  struct Series
  {
    const std::vector<double> &times, &values;
    double                     since;

    /// That of the rows from `since` up to some @p time.
    std::optional<Oscillation>
    oscillation_until(double time) const;

    /// Its period, if its oscillation has stopped changing.
    std::optional<double>
    settled_period(double tolerance) const;

    /// The start of the last quarter of the run, if it has been constant since
    /// then.
    std::optional<double>
    rest_start(double tolerance) const;

  private:
    bool
    is_constant_after(double start, double tolerance) const;
  };
} // namespace monofsi
