#include <monofsi/output/series.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace monofsi
{
  namespace
  {
    /// A value is constant if it has stayed so for this share of the run, and
    /// for so many rows. A shorter rest may be no more than the turning point
    /// of a slow motion.
    constexpr double         resting_share = 0.25;
    constexpr std::ptrdiff_t resting_rows  = 10;

    /// The range of a value leaves out this fraction of its rows at each
    /// extreme, so that a spike does not set it.
    constexpr double spike_fraction = 0.1;

    /// A change by this fraction of a value may be the error of Newton's
    /// method alone.
    constexpr double solver_noise = 1e-5;

    /// A wavering that grows by this factor within the rest may be the onset of
    /// an instability.
    constexpr double growth_of_onset = 1.5;

    template <typename Iterator>
    double
    range_of(const Iterator begin, const Iterator end)
    {
      const auto [least, greatest] = std::minmax_element(begin, end);
      return *greatest - *least;
    }

    double
    range_without_spikes(std::vector<double> values)
    {
      const auto n_spikes = static_cast<std::ptrdiff_t>(
        spike_fraction * static_cast<double>(values.size()));
      const auto low  = values.begin() + n_spikes,
                 high = values.end() - 1 - n_spikes;
      std::nth_element(values.begin(), low, values.end());
      const double least = *low;
      std::nth_element(low, high, values.end());
      return *high - least;
    }

    std::ptrdiff_t
    rows_until(const std::vector<double> &times, const double time)
    {
      return std::upper_bound(times.begin(), times.end(), time) - times.begin();
    }
  } // namespace

  std::optional<Oscillation>
  Series::oscillation_until(const double time) const
  {
    const std::ptrdiff_t first = rows_until(times, since),
                         end   = std::max(first, rows_until(times, time));
    return find_oscillation({times.begin() + first, times.begin() + end},
                            {values.begin() + first, values.begin() + end});
  }

  bool
  Series::is_constant_after(const double start, const double tolerance) const
  {
    const auto rest = values.begin() + rows_until(times, start),
               end  = values.end();
    if (start < since || end - rest < resting_rows)
      return false;

    // A value that has yet to move has not settled.
    const double change = range_of(rest, end), size = std::abs(values.back());
    const double whole_range = range_of(values.begin(), end);
    if (!(change < tolerance * whole_range))
      return false;

    // A value that has jumped to its end has no range without spikes.
    if (change <= std::min(solver_noise, tolerance) *
                    std::clamp(size, solver_noise * whole_range, whole_range))
      return true;

    // If the means of the rest's three thirds drift one way, we take them for
    // the start of a geometric series, and add up what is still to come.
    const std::ptrdiff_t n   = (end - rest) / 3;
    const auto           sum = [&](const std::ptrdiff_t third) {
      return std::accumulate(end - (3 - third) * n, end - (2 - third) * n, 0.);
    };
    const double drift = (sum(2) - sum(1)) / static_cast<double>(n);
    const double ratio = (sum(2) - sum(1)) / (sum(1) - sum(0));
    if (ratio >= 1 ||
        range_of(end - n, end) > growth_of_onset * range_of(rest, rest + n))
      return false;
    const double to_come =
      ratio > 0 ? std::abs(drift) * ratio / (1 - ratio) : 0;

    // The change must be small against the range, or an offset would hide it.
    // It must also be small against the value itself, or a large transient
    // would, unless that value is all but zero.
    const double range = range_without_spikes(values);
    return change + to_come <
           tolerance * std::clamp(size, tolerance * range, range);
  }

  std::optional<double>
  Series::settled_period(const double tolerance) const
  {
    if (const auto now =
          times.empty() ? std::nullopt : oscillation_until(times.back()))
      if (const auto before =
            oscillation_until(times.back() - 2 / now->frequency);
          before && difference(*now, *before) < tolerance)
        return 1 / now->frequency;
    return std::nullopt;
  }

  std::optional<double>
  Series::rest_start(const double tolerance) const
  {
    if (times.empty())
      return std::nullopt;
    const double start =
      times.back() - resting_share * (times.back() - times.front());
    return is_constant_after(start, tolerance) ? std::optional(start) :
                                                 std::nullopt;
  }
} // namespace monofsi
