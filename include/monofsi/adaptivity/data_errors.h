#pragma once

#include <monofsi/output/monitors.h>

namespace monofsi
{
  /// The part of a goal's error that is due to data which jump inside the
  /// cells.
  struct DataErrors
  {
    /// By owned cell. These have no sign.
    std::vector<double> shares;

    /// Section::where() of the parameter with the largest part. It is empty if
    /// all data are smooth in each cell.
    std::string worst_parameter;
  };

  /// Estimates that part, for stiffnesses, fibres, body forces, loads and
  /// prescribed velocities and displacements.
  ///
  /// Residuals cannot show it. The equations read the data at a few points
  /// only, and a level and its refinement may well put a jump at the same wrong
  /// place. So the Roughness of each datum in each cell is multiplied by the
  /// goal's sensitivity to that datum there, which the @p adjoint gives.
  ///
  /// The @p equations must be at their solution. The goal is a @p column of the
  /// @p settings.
  template <int dim>
  DataErrors
  bound_data_errors(const Equations<dim> &equations,
                    const OutputSettings &settings,
                    unsigned int          column,
                    const Vector         &adjoint);
} // namespace monofsi
