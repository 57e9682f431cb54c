#include <monofsi/output/oscillation.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  namespace
  {
    struct Signal
    {
      const std::vector<double> &t, &y;

      std::size_t
      index_at(const double time) const
      {
        return std::lower_bound(t.begin(), t.end(), time) - t.begin();
      }

      /// Sample @p i times @p sign. If that is a peak, the top of the parabola
      /// through it and its neighbours, which is closer to the true peak.
      double
      height(const double sign, const std::size_t i) const
      {
        if (i == 0 || i + 1 == t.size())
          return sign * y[i];
        const double a = sign * (y[i] - y[i - 1]), b = sign * (y[i] - y[i + 1]);
        const bool   is_peak = a >= 0 && b >= 0 && a + b > 0;
        return sign * y[i] + (is_peak ? (a - b) * (a - b) / (8 * (a + b)) : 0);
      }

      /// The maximum from @p from to @p to, or with a sign of -1 the minimum.
      double
      extreme(const double sign, const double from, const double to) const
      {
        std::size_t i    = std::min(index_at(from), t.size() - 1);
        double      best = height(sign, i);
        for (; i < t.size() && t[i] <= to; ++i)
          best = std::max(best, height(sign, i));
        return sign * best;
      }

      Oscillation
      over(const double from, const double to) const
      {
        const double max = extreme(1, from, to), min = extreme(-1, from, to);
        return {(max + min) / 2, (max - min) / 2, 1 / (to - from)};
      }

      /// The times at which it rises through the mean of @p band, the latest
      /// first. Ripples that stay near the mean do not count.
      std::vector<double>
      rises(const Oscillation &band) const
      {
        std::vector<double> times;
        bool                was_low = false;
        for (std::size_t i = 1; i < t.size(); ++i)
          {
            was_low |= y[i - 1] < band.mean - band.amplitude / 4;
            if (was_low && y[i - 1] < band.mean && y[i] >= band.mean)
              {
                times.push_back(t[i] - (t[i] - t[i - 1]) * (y[i] - band.mean) /
                                         (y[i] - y[i - 1]));
                was_low = false;
              }
          }
        std::reverse(times.begin(), times.end());
        return times;
      }
    };

    /// Tries periods that each span @p stride rises.
    std::optional<Oscillation>
    settled(const Signal              &signal,
            const std::vector<double> &rises,
            const std::size_t          stride)
    {
      std::vector<Oscillation> periods;
      for (std::size_t k = stride; k < rises.size() && periods.size() < 4;
           k += stride)
        periods.push_back(signal.over(rises[k], rises[k - stride]));
      if (periods.size() < 2)
        return std::nullopt;

      // The result runs from rise to rise, so that no peak lies on its edge.
      // What follows it must show that the oscillation goes on.
      const Oscillation &last = periods[0];
      const double       end = signal.t.back(), period = 1 / last.frequency;
      if (signal.index_at(rises[0]) - signal.index_at(rises[stride]) <
            5 * stride ||
          last.amplitude < 1e-6 * std::abs(last.mean) ||
          end - rises[0] > 1.1 * period ||
          difference(signal.over(end - period, end), last) > 0.05)
        return std::nullopt;

      // Overtones make the periods differ a little. That is accepted if they
      // differ now up and now down, but not if they drift one way.
      double spread = 0, travel = 0;
      for (std::size_t k = 1; k < periods.size(); ++k)
        {
          spread = std::max(spread, difference(periods[0], periods[k]));
          travel += difference(periods[k - 1], periods[k]);
        }
      const bool wavers = difference(periods[0], periods.back()) < 0.7 * travel;
      if (difference(periods[0], periods[1]) >= 0.01 &&
          !(wavers && spread < 0.05))
        return std::nullopt;

      // If all humps of the period are nearly alike, the frequency counts each
      // hump as a period, as one would on looking at a plot.
      const Oscillation hump = {last.mean,
                                last.amplitude,
                                last.frequency * stride};
      for (std::size_t k = 0; k < stride; ++k)
        if (difference(hump, signal.over(rises[k + 1], rises[k])) > 0.2)
          return last;
      return hump;
    }

    /// Whether the last humps come back clearly better after @p longer rises
    /// than after @p shorter.
    bool
    repeats_better(const Signal              &signal,
                   const std::vector<double> &rises,
                   const std::size_t          longer,
                   const std::size_t          shorter)
    {
      const auto hump = [&](const std::size_t k) {
        return signal.over(rises[k + 1], rises[k]);
      };
      double far = 0, near = 0;
      for (std::size_t k = 0; k < 4 && k + longer + 1 < rises.size(); ++k)
        {
          far  = std::max(far, difference(hump(k), hump(k + longer)));
          near = std::max(near, difference(hump(k), hump(k + shorter)));
        }
      return far < near / 2 && near > 1e-4;
    }

    /// A *hump* is the part of the signal from one rise to the next, and a
    /// period may have up to four. If two different humps take turns but are
    /// nearly alike, each alone passes for a period, and the result would
    /// depend on which comes last. So we prefer a longer period whenever the
    /// signal repeats clearly better after it.
    std::optional<Oscillation>
    whole_period(const Signal &signal, const std::vector<double> &rises)
    {
      std::optional<Oscillation> best;
      for (std::size_t stride = 1, chosen = 0; stride <= 4; ++stride)
        if (!best || repeats_better(signal, rises, stride, chosen))
          if (auto oscillation = settled(signal, rises, stride))
            {
              // The frequency keeps counting the same humps as before.
              if (const double span = rises[0] - rises[stride]; best)
                oscillation->frequency =
                  std::round(best->frequency * span) / span;
              best   = oscillation;
              chosen = stride;
            }
      return best;
    }
  } // namespace

  double
  difference(const Oscillation &a, const Oscillation &b)
  {
    return std::max({std::abs(a.mean - b.mean) / a.amplitude,
                     std::abs(a.amplitude - b.amplitude) / a.amplitude,
                     std::abs(a.frequency - b.frequency) / a.frequency});
  }

  std::optional<Oscillation>
  find_oscillation(const std::vector<double> &times,
                   const std::vector<double> &values)
  {
    if (times.size() < 10)
      return std::nullopt;

    // To find the rises we need the signal's mean and amplitude. They are taken
    // from the end of the run, since the start may have had any size. We try
    // the last half first, and then ever shorter stretches.
    const Signal signal{times, values};
    for (double span = (times.back() - times.front()) / 2;
         span > 4 * (times[1] - times[0]);
         span /= 2)
      {
        const auto rises =
          signal.rises(signal.over(times.back() - span, times.back()));
        if (const auto oscillation = whole_period(signal, rises))
          return oscillation;
      }
    return std::nullopt;
  }
} // namespace monofsi
