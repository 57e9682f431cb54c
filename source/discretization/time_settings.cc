#include <monofsi/discretization/time_settings.h>

#include <cmath>

namespace monofsi
{
  TimeSettings::TimeSettings(const Section &section)
    : section(section)
    , scheme(static_cast<Scheme>(section.choice(
        "Scheme",
        "steady",
        {"steady", "Crank-Nicolson", "BDF2", "backward Euler"},
        "Crank-Nicolson keeps a solid's energy; BDF2 damps what "
        "the step cannot resolve; backward Euler is of first order.")))
    , step(section
             .optional_number("Step",
                              Range::positive(),
                              "The time between rows of results [s].")
             .value_or(0))
    , end(section.optional_number("End", Range::positive(), "[s]").value_or(0))
    , theta(
        section.number("Theta",
                       0.5,
                       Range::between(0.5, 1),
                       "Crank-Nicolson's weight of the new state. Above 0.5 "
                       "it damps, and is of first order."))
    , error_tolerance(section.optional_number(
        "Error tolerance",
        {0, 1, true, true},
        "If set, each Step is divided until the estimated error of each part, "
        "relative to displacement and velocity, is below this."))
    , start(static_cast<Start>(
        section.choice("Start",
                       "initial velocity",
                       {"initial velocity", "steady state", "checkpoint"},
                       "The steady state is that of the loads at t = 0.")))
    , start_from(
        section.path("Start from",
                     "",
                     "For 'Start = checkpoint': the output directory of "
                     "a run on the same mesh with no more Levels."))
    , settling_values(
        section.names("Until settled",
                      "",
                      "Monitored values. The run ends before End once each of "
                      "them has become periodic or constant."))
    , settling_tolerance(section.number(
        "Settling tolerance",
        5e-3,
        {0, 1, true, true},
        "How much they may still change: over two periods against their "
        "amplitude, or lately against their whole range."))
    , first_level(
        section.integer("First level",
                        0,
                        0,
                        12,
                        "If not 0, the run begins on this level, and goes up "
                        "by one whenever those values have settled."))
  {}

  double
  TimeSettings::next_time(const double time) const
  {
    const double next = (std::floor(time / step + 1e-6) + 1) * step;
    return next > end + 1e-6 * step ? end : next;
  }

  bool
  TimeSettings::must_move_up(const double since, const double now) const
  {
    constexpr double greatest_share = 0.75;
    return next_time(now) > since + greatest_share * (end - since);
  }

  bool
  TimeSettings::has_ended(const double time) const
  {
    return time >= end - 1e-6 * step;
  }
} // namespace monofsi
