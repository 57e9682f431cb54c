#include <monofsi/output/series.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// A value is constant if it has stayed so for this share of the run, and
    /// for so many rows. A shorter rest may be no more than the turning point
    /// of a slow motion.
    constexpr double         resting_share = 0.25;
    constexpr std::ptrdiff_t resting_rows  = 10;

    template <typename Iterator>
    double
    range_of(const Iterator begin, const Iterator end)
    {
      const auto [least, greatest] = std::minmax_element(begin, end);
      return *greatest - *least;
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
  Series::has_settled(const double tolerance) const
  {
    if (times.empty())
      return false;

    if (const auto now = oscillation_until(times.back()))
      if (const auto before =
            oscillation_until(times.back() - 2 / now->frequency);
          before && difference(*now, *before) < tolerance)
        return true;

    // The range, and not the size, is the measure. An offset then does not
    // matter, and a value that has yet to move has not settled.
    const double start =
      times.back() - resting_share * (times.back() - times.front());
    const auto rest = values.begin() + rows_until(times, start);
    return start >= since && values.end() - rest >= resting_rows &&
           range_of(rest, values.end()) <
             tolerance * range_of(values.begin(), values.end());
  }
} // namespace monofsi
