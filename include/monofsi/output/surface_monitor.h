#pragma once

#include <monofsi/discretization/face_values.h>
#include <monofsi/output/gradient.h>
#include <monofsi/output/settings.h>
#include <monofsi/output/snapshot.h>

namespace monofsi
{
  /// The faces of one of the user's surfaces, each on the side from which it
  /// is seen.
  std::vector<CellFace>
  faces_of(const Domain &domain, const OutputSettings::Surface &surface);

  /// Integrals over one of the user's surfaces. SurfaceForces has the force.
  template <int dim>
  class SurfaceMonitor
  {
  public:
    SurfaceMonitor(const Level<dim>            &level,
                   const std::vector<CellFace> &coarse_faces);

    /// At the end of the iterate's step. Through an opening or a section of
    /// the fluid it counts the velocity relative to that; for a wall or a solid
    /// it is the volume that the surface sweeps.
    double
    flow_rate(const Iterate &iterate) const;

    /// The mean pressure and the area.
    std::pair<double, double>
    pressure_and_area(const Snapshot &snapshot) const;

    // The gradients of these three, in a steady state.

    void
    add_flow_rate_gradient(const Iterate &iterate,
                           Gradient<dim> &gradient) const;

    void
    add_pressure_gradient(const Snapshot &snapshot,
                          Gradient<dim>  &gradient) const;

    void
    add_area_gradient(Gradient<dim> &gradient) const;

  private:
    /// One face's share in the state @p y.
    double
    flow_through(const FaceValues<dim> &face,
                 const Iterate         &iterate,
                 const Vector          &y) const;

    /// The integrals of the pressure and of one.
    std::pair<double, double>
    integrate(const FaceValues<dim>     &face,
              const Vector              &y,
              const HydrostaticPressure &hydrostatic) const;

    bool
    lets_fluid_through(const FaceValues<dim> &face) const;

    const Level<dim>            &level;
    std::vector<FaceValues<dim>> faces;
  };
} // namespace monofsi
