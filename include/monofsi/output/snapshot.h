#pragma once

#include <monofsi/discretization/history.h>
#include <monofsi/discretization/load_history.h>

namespace monofsi
{
  /// The latest state of a history as it is reported: all of it belongs to one
  /// time.
  ///
  /// Crank-Nicolson finds pressures and forces in the middle of a step. They
  /// are extrapolated from the last two steps, unless a load has jumped between
  /// those: then they stay as they were solved.
  struct Snapshot
  {
    template <int dim>
    Snapshot(const Level<dim>  &level,
             const History     &history,
             const LoadHistory &loads);

    /// Brings a value of the latest solve to the snapshot's time.
    double
    extrapolate(const double latest, const double previous) const
    {
      return latest + overhang * (latest - previous);
    }

    /// With ghost entries.
    Vector              fields;
    HydrostaticPressure hydrostatic;

  private:
    double overhang = 0;
  };
} // namespace monofsi
