#pragma once

#include <optional>
#include <vector>

namespace monofsi
{
  struct Oscillation
  {
    double mean, amplitude, frequency;
  };

  /// The last period of a signal, if the signal has settled into an
  /// oscillation. That means that its last periods agree in length, maximum and
  /// minimum. There is no result for a signal that grows, decays, drifts,
  /// zigzags from step to step, or is constant up to noise.
  std::optional<Oscillation>
  find_oscillation(const std::vector<double> &times,
                   const std::vector<double> &values);

  /// The largest change of mean, amplitude and frequency. The first two count
  /// against the amplitude of @p a.
  double
  difference(const Oscillation &a, const Oscillation &b);
} // namespace monofsi
