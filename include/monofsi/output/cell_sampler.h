#pragma once

#include <monofsi/discretization/hydrostatics.h>
#include <monofsi/discretization/pressure_shapes.h>
#include <monofsi/output/sample.h>
#include <monofsi/output/snapshot.h>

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
                const HydrostaticPressure &hydrostatic,
                const SolidPast           &past);

    CellSampler(const Level<dim>  &level,
                const unsigned int cell,
                const Snapshot    &snapshot)
      : CellSampler(level,
                    cell,
                    snapshot.fields,
                    snapshot.hydrostatic,
                    snapshot.solid_past)
    {}

    /// At a point of the unit cell.
    Sample
    operator()(const Vector3 &unit_point) const;

    /// At a node of a prestressed solid, the displacement from the unloaded
    /// shape to the mesh. Otherwise zero.
    Vector3
    inflation_at(const unsigned int node) const
    {
      return inflation.empty() ? Vector3() : Vector3(inflation[node]);
    }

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

    using Displacements = PerNode<dim, Tensor<1, dim>>;

    /// In the undeformed mesh.
    Tensor<2, 3>
    gradient_of(const Displacements &d,
                const Vector3       &unit_point,
                const Interpolated  &at) const;

    /// Fills in what is special to a solid.
    void
    add_solid(const Vector3      &unit_point,
              const Interpolated &at,
              Sample             &sample) const;

    /// A compressible solid's pressure follows from its displacement, which is
    /// more exact than extrapolating it from the middle of a step.
    void
    project_pressure();

    const Domain               &domain;
    const unsigned int          coarse_cell;
    const UnitCell::Placement   placement;
    const UnitCell             &unit;
    const Material             &material;
    const HydrostaticPressure   hydrostatic;
    const PressureShapes<dim>   pressure_shapes;
    PerNode<dim, Vectors>       nodal;
    std::array<double, dim + 1> pressure;

    /// See SolidPast.
    Displacements                                 inflation;
    Unloading                                     unloading = Unloading::whole;
    std::vector<std::pair<double, Displacements>> strain_rate;
    std::pair<double, Displacements>              spread;

    /// Callers often ask several things of one point.
    mutable std::optional<std::pair<Vector3, Interpolated>> latest;
  };
} // namespace monofsi
