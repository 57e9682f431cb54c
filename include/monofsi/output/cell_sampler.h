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
    operator()(const Coordinates &unit_point) const;

    /// The gradient of the map from the unit cell, to the undeformed or the
    /// deformed cell.
    Tensor<2, dim>
    map_gradient(const Coordinates &unit_point, bool deformed) const;

    /// The point of the unit cell that has moved to @p position, if any.
    std::optional<Coordinates>
    locate(const Coordinates &position) const;

    /// The point of the unit cell with the given position, 0, 1 or 2, in
    /// @p along on each axis.
    static Coordinates
    unit_point(unsigned int index, const line::Points &along);

  private:
    /// Undeformed position, displacement and velocity, and their gradients in
    /// the unit cell.
    struct Interpolated
    {
      Tensor<1, dim> values[3];
      Tensor<2, dim> gradients[3];
    };

    Interpolated
    interpolate_at(const Coordinates &unit_point) const;

    /// A compressible solid's pressure follows from its displacement, which is
    /// more exact than extrapolating it from the middle of a step.
    void
    project_pressure();

    const Material             &material;
    const HydrostaticPressure   hydrostatic;
    const PressureShapes<dim>   pressure_shapes;
    Tensor<1, dim>              nodal[n_nodes<dim>][3];
    std::array<double, dim + 1> pressure;
  };
} // namespace monofsi
