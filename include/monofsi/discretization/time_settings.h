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

    Section               section;
    Scheme                scheme;
    double                step, end, theta;
    std::optional<double> error_tolerance;
    Start                 start;
    std::filesystem::path start_from;
  };
} // namespace monofsi
