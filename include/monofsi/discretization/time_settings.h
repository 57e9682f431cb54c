#pragma once

#include <monofsi/input/parameters.h>

namespace monofsi
{
  /// `subsection Time`.
  struct TimeSettings
  {
    explicit TimeSettings(const Section &section);

    enum class Scheme
    {
      steady,
      crank_nicolson,
      bdf2,
      backward_euler
    };

    enum class Start
    {
      initial_velocity,
      steady_state,
      checkpoint
    };

    bool
    steady() const
    {
      return scheme == Scheme::steady;
    }

    /// The next multiple of the step after @p time, or the end.
    double
    next_time(double time) const;

    bool
    has_ended(double time) const;

    /// Whether a run that came to a level below the finest at some time must
    /// leave it @p now, so that the next one gets its share of the steps.
    bool
    must_move_up(double since, double now) const;

    Section               section;
    Scheme                scheme;
    double                step, end, theta;
    std::optional<double> error_tolerance;
    Start                 start;
    std::filesystem::path start_from;

    /// The monitored values that end the run once they have settled.
    std::vector<std::string> settling_values;
    double                   settling_tolerance;

    /// The level on which the run begins, from one. Zero means the finest.
    unsigned int first_level;
  };
} // namespace monofsi
