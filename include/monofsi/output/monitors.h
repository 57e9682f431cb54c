#pragma once

#include <monofsi/output/gradient.h>
#include <monofsi/output/settings.h>
#include <monofsi/output/snapshot.h>

namespace monofsi
{
  template <int dim>
  class Equations;
  template <int dim>
  class SurfaceMonitor;
  template <int dim>
  class SurfaceForces;

  /// Refuses a probe outside the mesh and a surface that the mesh lacks.
  void
  check_monitors(const Domain &domain, const OutputSettings &settings);

  /// The values of the user's probes, surfaces and quantities.
  template <int dim>
  class Monitors
  {
  public:
    Monitors(const Equations<dim> &equations, const OutputSettings &settings);
    ~Monitors();

    /// Notes forces and flow rates. To be called after every solve, while the
    /// equations are still at its solution.
    void
    note_solve();

    /// In the order of OutputSettings::columns, for the latest solve.
    std::vector<double>
    values(const Snapshot &snapshot) const;

    /// Both of these, for the steady state at which the equations are.
    std::vector<double>
    steady_values();

    /// The columns of the probes alone. If there are @p shifts, each probe has
    /// moved by its own, to first order. It still reads the cells that it was
    /// in, so its values are smooth in the shift.
    std::vector<double>
    probe_values(const Snapshot             &snapshot,
                 const std::vector<Vector3> &shifts = {}) const;

    /// The derivative of one steady value by each free unknown.
    Vector
    gradient(unsigned int column) const;

    /// The same by all unknowns, the prescribed ones included.
    Vector
    unconstrained_gradient(unsigned int column) const;

    /// It is empty unless the column is a force.
    ForceRule
    force_rule(unsigned int column) const;

    /// The forces of the last two solves, the latest first. Under
    /// Crank-Nicolson they belong to the middle of their steps. A checkpoint
    /// stores them.
    using Forces = std::array<std::vector<double>, 2>;

    const Forces &
    last_forces() const
    {
      return forces;
    }

    void
    restore(const Forces &stored)
    {
      forces = stored;
    }

  private:
    /// A place where this rank holds a probe. Between cells the pressure is
    /// the mean of both sides, and on the interface it is the fluid's.
    struct ProbeSite
    {
      unsigned int probe, cell;
      Vector3      unit_point;
    };

    void
    add_probe(unsigned int probe);

    /// Displacement, velocity and pressure, for the fields @p y.
    std::array<double, n_components<dim>>
    sample_site(const ProbeSite &site,
                const Snapshot  &snapshot,
                const Vector    &y) const;

    /// One cell's share of each quantity.
    std::vector<double>
    quantities(unsigned int    cell,
               const Snapshot &snapshot,
               const Vector   &y) const;

    const Equations<dim>  &equations;
    const OutputSettings  &settings;
    std::vector<ProbeSite> sites;

    /// By probe, over all ranks.
    std::vector<double> n_sites;

    std::vector<SurfaceMonitor<dim>>    surfaces;
    std::unique_ptr<SurfaceForces<dim>> surface_forces;

    Forces              forces;
    std::vector<double> flow_rates;
  };
} // namespace monofsi
