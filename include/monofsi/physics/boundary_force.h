#pragma once

#include <monofsi/physics/boundary_condition.h>
#include <monofsi/physics/materials.h>
#include <monofsi/physics/numbers.h>

namespace monofsi
{
  /// A quadrature point on a face, with its share of the face's area.
  template <int dim, typename Number>
  struct FacePoint
  {
    Tensor<1, dim, double> position, undeformed_area;
    Tensor<1, dim, Number> d, u;
    Tensor<1, dim, Number> area; ///< Along the outward normal.
    Tensor<1, dim, Number> area_change;
  };

  /// The force that the outside exerts on one point of the boundary.
  /// @p pressure and @p traction are the condition's loads there, and
  /// @p through is the material's velocity relative to the boundary.
  template <int dim, typename Number>
  Tensor<1, dim, Number>
  boundary_force(const BoundaryCondition      &condition,
                 const Material               &material,
                 const FacePoint<dim, Number> &point,
                 const Tensor<1, dim, Number> &through,
                 const Number                 &pressure,
                 const Tensor<1, dim, Number> &traction)
  {
    Tensor<1, dim, Number> force =
      point.undeformed_area.norm() * (traction - condition.stiffness * point.d -
                                      condition.damping * point.u) -
      pressure * point.area;

    // Fluid that enters through an opening brings in kinetic energy that
    // nothing in the equations bounds. This drag takes it out again.
    const Number outflow = through * point.area;
    if (!material.is_solid() && value_of(outflow) < 0)
      force +=
        Number(condition.backflow * material.density / 2 * outflow) * through;
    return force;
  }
} // namespace monofsi
