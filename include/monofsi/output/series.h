#pragma once

#include <monofsi/discretization/load_forecast.h>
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

    /// Whether it has become periodic or constant, and the @p loads will let it
    /// stay so until the end of the run.
    bool
    has_settled(double tolerance, LoadForecast &loads) const;

  private:
    /// Whether the rows after the time @p start are constant.
    bool
    is_constant_after(double start, double tolerance) const;
  };
} // namespace monofsi
