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
    {
      // The central difference of a parabola is exact.
      const auto            &nodes  = level.cells[cell].nodes;
      constexpr unsigned int middle = n_nodes<dim> / 2;
      for (unsigned int k = 0; k < dim; ++k)
        axes[k] = level.positions[nodes[middle + power(3, k)]] -
                  level.positions[nodes[middle - power(3, k)]];
      center  = level.positions[nodes[middle]];
      to_unit = invert(transpose(axes));
    }

    /// At a point, given both in the unit cell and in the undeformed mesh.
    Values
    values(const Coordinates &unit_point, const Tensor<1, dim> &position) const
    {
      Values result = {1};
      for (unsigned int k = 0; k < dim; ++k)
        result[k + 1] = space == PressureSpace::physical ?
                          pressure_slope * (to_unit[k] * (position - center)) :
                          linear_pressure(unit_point[k]);
      return result;
    }

    /// The pressure there, from the cell's @p unknowns.
    double
    pressure(const double         *unknowns,
             const Coordinates    &unit_point,
             const Tensor<1, dim> &position) const
    {
      const Values psi = values(unit_point, position);
      return std::inner_product(psi.begin(), psi.end(), unknowns, 0.);
    }

  private:
    PressureSpace  space;
    Tensor<1, dim> center;
    Tensor<2, dim> axes, to_unit;
  };
} // namespace monofsi
