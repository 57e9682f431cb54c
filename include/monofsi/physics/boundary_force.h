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

    /// `area` less `undeformed_area`, without the rounding of that subtraction.
    Tensor<1, dim, Number> area_change;

    /// On a prestressed solid: the displacement from its unloaded shape to the
    /// mesh, and its unloaded area per area of the mesh.
    Tensor<1, dim, Number> inflation;
    Number                 unloaded_share = Number(1.);
  };

  /// BoundaryCondition::force at a point, for numbers of any type.
  template <int dim, typename Number>
  Tensor<1, dim, Number>
  own_force(const BoundaryCondition      &condition,
            const double                  time,
            const FacePoint<dim, Number> &point,
            const Tensor<1, dim, Number> &through)
  {
    using Own                = BoundaryPoint::Number;
    const std::array vectors = {
      Tensor<1, dim, Number>(point.d + point.inflation),
      point.u,
      through,
      Tensor<1, dim, Number>(
        point.area *
        Number(1. / (point.undeformed_area.norm() * point.unloaded_share)))};
    constexpr unsigned int n = 4 * dim;
    std::array<Number, n>  inputs;
    for (unsigned int j = 0; j < n; ++j)
      inputs[j] = vectors[j / dim][j % dim];

    const auto force = apply_law<dim, double>(
      inputs, [&](unsigned int, const double *x, double *y, double *dy) {
        std::array<BoundaryPoint::Vector, 4> seeded;
        for (unsigned int j = 0; j < n; ++j)
          {
            Own &entry            = seeded[j / dim][j % dim];
            entry                 = x[j];
            entry.fastAccessDx(j) = 1;
          }

        const auto &[d, u, relative, area] = seeded;
        const Own                   ratio  = norm(area);
        const BoundaryPoint::Vector result =
          condition.force({point.position,
                           time,
                           d,
                           u,
                           relative,
                           area * Own(1. / ratio),
                           ratio});
        for (unsigned int i = 0; i < dim; ++i)
          {
            y[i] = result[i].val();
            for (unsigned int j = 0; dy != nullptr && j < n; ++j)
              dy[i * n + j] = result[i].dx(j);
          }
      });
    return to_tensor<dim, Number>(force);
  }

  /// The force that the outside exerts on one point of the boundary. @p
  /// pressure and @p traction are the condition's loads there, and @p through
  /// is the material's velocity relative to the boundary.
  template <int dim, typename Number>
  Tensor<1, dim, Number>
  boundary_force(const BoundaryCondition      &condition,
                 const Material               &material,
                 const double                  time,
                 const FacePoint<dim, Number> &point,
                 const Tensor<1, dim, Number> &through,
                 const Number                 &pressure,
                 Tensor<1, dim, Number>        traction)
  {
    if (condition.force)
      traction += own_force(condition, time, point, through);
    Tensor<1, dim, Number> force =
      Number(point.undeformed_area.norm() * point.unloaded_share) * traction -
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
