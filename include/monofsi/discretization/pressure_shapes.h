#pragma once

#include <monofsi/discretization/level.h>

#include <numeric>

namespace monofsi
{
  /// The shape functions of one cell's pressure: a constant, and one linear
  /// function for each axis of the cell.
  ///
  /// FE_DGP's are linear in the unit cell. Unless the cell is a parallelogram,
  /// they cannot hold a uniform gradient, and what they miss of it drives a
  /// flow. Those of the physical space are linear in the undeformed position,
  /// with the same value and slope as FE_DGP's at the cell's centre. So the two
  /// spaces share their numbering, and the transfer between levels.
  template <int dim>
  class PressureShapes
  {
  public:
    using Values = std::array<double, dim + 1>;

    PressureShapes(const Level<dim> &level, const unsigned int cell)
      : space(level.pressure_space)
      , unit_center(level.unit.nodes[level.unit.center].position)
      , center(level.positions[level.cells[cell].nodes[level.unit.center]])
      , to_unit(invert(transpose(level.axes_of(level.cells[cell]))))
    {}

    /// At a point, given both in the unit cell and in the undeformed mesh.
    Values
    values(const Vector3 &unit_point, const Tensor<1, dim> &position) const
    {
      Values result = {1};
      for (unsigned int k = 0; k < dim; ++k)
        result[k + 1] = pressure_slope * (space == PressureSpace::physical ?
                                            to_unit[k] * (position - center) :
                                            unit_point[k] - unit_center[k]);
      return result;
    }

    /// The pressure there, from the cell's @p unknowns.
    double
    pressure(const double         *unknowns,
             const Vector3        &unit_point,
             const Tensor<1, dim> &position) const
    {
      const Values psi = values(unit_point, position);
      return std::inner_product(psi.begin(), psi.end(), unknowns, 0.);
    }

  private:
    PressureSpace  space;
    Vector3        unit_center;
    Tensor<1, dim> center;
    Tensor<2, dim> to_unit;
  };
} // namespace monofsi
