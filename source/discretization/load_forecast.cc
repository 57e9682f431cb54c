#include <monofsi/discretization/load_forecast.h>

#include <Eigen/Core>

namespace monofsi
{
  namespace
  {
    constexpr double never = std::numeric_limits<double>::infinity();

    /// A change by less than this fraction of a load is rounding.
    constexpr double load_rounding = 1e-12;

    /// A user may give a huge End to mean "no limit". So the forecast looks at
    /// each of the first so many half steps, or periods, and beyond that at
    /// times that are ever further apart.
    constexpr double dense_half_steps = 20000, dense_periods = 200;

    /// A result such as a flag's drag has up to so many peaks in each period of
    /// its cause.
    constexpr unsigned int most_peaks = 4;

    /// A result's period is known to within this fraction.
    constexpr double period_uncertainty = 0.02;

    Eigen::VectorXd
    samples_of(const LoadHistory::Load &load, const double time)
    {
      const std::vector<double> values = load.values(time);
      return Eigen::VectorXd::Map(values.data(),
                                  static_cast<Eigen::Index>(values.size()));
    }
  } // namespace

  LoadForecast::LoadForecast(const LoadHistory  &history,
                             const TimeSettings &time)
    : history(history)
    , time(time)
  {}

  double
  LoadForecast::find_rest(const Load &load) const
  {
    if (!load.formula.depends_on_time())
      return -never;

    // The solver sees the loads at the ends and in the middles of its steps.
    std::vector<double> times = {0}, speeds;
    Eigen::VectorXd     last  = samples_of(load, 0);
    double              size  = 0;
    while (times.back() < time.end)
      {
        const double interval =
          std::max(time.step / 2, times.back() / dense_half_steps);
        const double          t = std::min(times.back() + interval, time.end);
        const Eigen::VectorXd values = samples_of(load, t);
        if (!values.allFinite())
          break;
        size = std::max(size, values.norm());
        speeds.push_back((values - last).norm() / (t - times.back()));
        times.push_back(t);
        last = values;
      }

    // Going back from the end, the load must change ever faster, and by little
    // in all.
    std::vector<double> changes(speeds.size());
    for (std::size_t k = 0; k < speeds.size(); ++k)
      changes[k] = speeds[k] * (times[k + 1] - times[k]);
    double range = 0;
    for (const double t : times)
      range = std::fmax(range, (samples_of(load, t) - last).norm());

    double sum = 0, later_speed = 0;
    for (std::size_t k = speeds.size(); k-- > 0;)
      {
        const double rounding = load_rounding * size;
        if (changes[k] > rounding)
          sum += changes[k];
        if (sum > time.settling_tolerance * range ||
            !(speeds[k] + rounding / (times[k + 1] - times[k]) >= later_speed))
          return times[k + 1];
        later_speed = changes[k] > rounding ? speeds[k] : 0;
      }
    return -never;
  }

  const std::vector<double> &
  LoadForecast::rests()
  {
    if (rest_times.empty())
      for (const Load &load : history.all())
        rest_times.push_back(find_rest(load));
    return rest_times;
  }

  bool
  LoadForecast::is_constant_from(const double start)
  {
    return std::all_of(rests().begin(), rests().end(), [&](const double rest) {
      return rest <= start;
    });
  }

  double
  LoadForecast::find_departure(const Load  &load,
                               const double now,
                               double       period) const
  {
    // The pattern is the period before the last, at about each half step.
    const double start = now - 2 * period;
    if (start < 0)
      return now;
    const auto n =
      static_cast<Eigen::Index>(std::clamp(2 * period / time.step, 64., 512.));
    const double    spacing = period / static_cast<double>(n);
    Eigen::MatrixXd pattern(samples_of(load, start).size(), n);
    for (Eigen::Index i = 0; i < n; ++i)
      pattern.col(i) = samples_of(load, start + spacing * i);
    const double allowed =
      time.settling_tolerance *
        (pattern.colwise() - pattern.rowwise().mean()).colwise().norm().sum() +
      load_rounding * pattern.colwise().norm().sum();

    // A sum of distances, unlike their maximum, stays small if a jump of the
    // load is slightly out of place.
    const auto mismatch = [&](const double shift) {
      double sum = 0;
      for (Eigen::Index i = 0; i < n; ++i)
        if (const double t = start + spacing * i + shift; t <= time.end)
          sum += std::fmax((samples_of(load, t) - pattern.col(i)).norm(), 0);
      return sum;
    };

    for (double k = 1; start + k * period < time.end;
         k += std::ceil(k / dense_periods))
      {
        // Where the pattern does not fit, we search for the shift that fits
        // best, on ever finer grids. That also corrects the period.
        double shift = k * period, least = mismatch(shift);
        for (double reach = period_uncertainty * period;
             least > allowed && reach > 1e-5 * period;
             reach /= 4)
          {
            const double middle = shift;
            for (const int j : {-4, -3, -2, -1, 1, 2, 3, 4})
              if (const double sum = mismatch(middle + j * reach / 4);
                  sum < least)
                std::tie(least, shift) = std::pair(sum, middle + j * reach / 4);
          }
        if (least > allowed)
          return start + shift;
        period = shift / k;
      }
    return never;
  }

  bool
  LoadForecast::is_periodic_from(const double now, const double period)
  {
    if (now < aperiodic_until)
      return false;

    for (std::size_t k = 0; k < history.all().size(); ++k)
      if (rests()[k] > now - 2 * period)
        {
          double departure = 0;
          for (unsigned int m = 1; m <= most_peaks && departure < never; ++m)
            departure =
              std::max(departure,
                       find_departure(history.all()[k], now, m * period));
          if (departure < never)
            {
              aperiodic_until = departure;
              return false;
            }
        }
    return true;
  }
} // namespace monofsi
