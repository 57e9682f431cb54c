#pragma once

#include <monofsi/discretization/load_history.h>
#include <monofsi/discretization/time_settings.h>

namespace monofsi
{
  /// Looks ahead at the loads and boundary values of a run, up to its end. A
  /// result that has come to rest between two heartbeats, or that repeats at
  /// the crest of a beat, has not settled. Only the loads can tell that.
  ///
  /// A load that is no number from some time on ends the run there, so the
  /// forecast ends there too.
  class LoadForecast
  {
  public:
    LoadForecast(const LoadHistory &history, const TimeSettings &time);

    /// Whether every load is constant from @p time to the end. A load that
    /// approaches its last value ever more slowly, such as 1 - exp(-t), counts
    /// as constant once it is within the settling tolerance of that value.
    bool
    is_constant_from(double time);

    /// Whether every load that is not constant keeps repeating what it has done
    /// just before the time @p now, to the end. The @p period is that of a
    /// result, so it is inexact, and a load's own may be up to four times as
    /// long.
    bool
    is_periodic_from(double now, double period);

  private:
    using Load = LoadHistory::Load;

    /// The earliest time from which a load is constant.
    double
    find_rest(const Load &load) const;

    /// The first time at which a load fails to repeat with about this period,
    /// or infinity.
    double
    find_departure(const Load &load, double now, double period) const;

    /// find_rest() of each load, which is computed on first use.
    const std::vector<double> &
    rests();

    const LoadHistory  &history;
    const TimeSettings &time;
    std::vector<double> rest_times;

    /// An earlier forecast has shown that the loads change up to this time.
    double aperiodic_until = 0;
  };
} // namespace monofsi
