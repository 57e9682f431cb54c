#pragma once

#include <monofsi/discretization/hydrostatics.h>
#include <monofsi/discretization/pressure_shapes.h>
#include <monofsi/output/sample.h>

#include <optional>

namespace monofsi
{
  /// Evaluates a solution anywhere in one cell.
  template <int dim>
  class CellSampler
  {
  public:
    /// Needs the ghost entries of @p y.
    CellSampler(const Level<dim>          &level,
                unsigned int               cell,
                const Vector              &y,
                const HydrostaticPressure &hydrostatic);

    /// At a point of the unit cell.
    Sample
    operator()(const Vector3 &unit_point) const;

    /// The gradient of the map from the unit cell, to the undeformed or the
    /// deformed cell.
    Tensor<2, dim>
    map_gradient(const Vector3 &unit_point, bool deformed) const;

    /// The point of the unit cell that has moved to @p position, if any.
    std::optional<Vector3>
    locate(const Vector3 &position) const;

  private:
    struct Vectors
    {
      Tensor<1, dim> position, d, u;
    };

    /// The same with their gradients in the unit cell.
    struct Interpolated : Vectors
    {
      Tensor<2, dim> grad_position, grad_d, grad_u;
    };

    Interpolated
    interpolate_at(const Vector3 &unit_point) const;

    /// A compressible solid's pressure follows from its displacement, which is
    /// more exact than extrapolating it from the middle of a step.
    void
    project_pressure();

    const UnitCell             &unit;
    const Material             &material;
    const HydrostaticPressure   hydrostatic;
    const PressureShapes<dim>   pressure_shapes;
    PerNode<dim, Vectors>       nodal;
    std::array<double, dim + 1> pressure;
  };
} // namespace monofsi
