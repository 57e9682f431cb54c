#pragma once

#include <monofsi/discretization/equations.h>
#include <monofsi/discretization/history.h>
#include <monofsi/discretization/load_history.h>

namespace monofsi
{
  /// What a solid's stress depends on besides the present state. The vectors
  /// have their ghost entries.
  struct SolidPast
  {
    /// As the equations have it in the iterate's step.
    static SolidPast
    of(const Iterate &iterate)
    {
      const double  rate   = iterate.step.rate;
      const Vector &spread = iterate.past.spread;
      return {iterate.inflation,
              iterate.unloading,
              {{rate, &iterate.now}, {-rate, &iterate.past.fields}},
              {rate, spread.size() > 0 ? &spread : nullptr},
              iterate.step.steady()};
    }

    /// See Iterate::inflation.
    const Vector &inflation;
    Unloading     unloading = Unloading::whole;

    /// The rate of strain is the sum of these states' strains, each times its
    /// weight. If there are none, it follows from the velocity.
    std::vector<std::pair<double, const Vector *>> strain_rate = {};

    /// If set, the rate has this weight times G^T G / 2 too; see State::spread.
    std::pair<double, const Vector *> spread = {};

    /// Whether the state is that of a steady solve. Its pressure unknowns then
    /// belong to the same time as its displacements.
    bool is_steady = false;
  };

  /// The latest state of a history as it is reported: all of it belongs to one
  /// time.
  ///
  /// Crank-Nicolson finds pressures and forces in the middle of a step. They
  /// are extrapolated from the last two steps, unless a load has jumped between
  /// those: then they stay as they were solved.
  struct Snapshot
  {
    template <int dim>
    Snapshot(const Equations<dim> &equations,
             const History        &history,
             const LoadHistory    &loads);

    /// The steady state at which the equations are.
    explicit Snapshot(const Iterate &iterate)
      : fields(iterate.now)
      , hydrostatic(iterate.hydrostatic)
      , solid_past{iterate.inflation, iterate.unloading, {}, {}, true}
    {
      import_ghosts(fields);
    }

    /// Brings a value of the latest solve to the snapshot's time.
    double
    extrapolate(const double latest, const double previous) const
    {
      return latest + overhang * (latest - previous);
    }

    /// With ghost entries.
    Vector              fields;
    HydrostaticPressure hydrostatic;

    /// It refers to the history.
    SolidPast solid_past;

  private:
    double overhang = 0;
  };
} // namespace monofsi
