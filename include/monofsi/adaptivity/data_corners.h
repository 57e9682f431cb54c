#pragma once

#include <monofsi/adaptivity/corners.h>

namespace monofsi
{
  /// The corners that jumps in the data make on the vertices, or in 3D the
  /// edges, of this rank's cells:
  ///
  /// - where a jump in a solid's stiffness or fibres turns, branches, or ends
  /// on
  ///   the boundary;
  /// - where a boundary's velocity, displacement or load jumps.
  ///
  /// A jump that runs straight along the cells' faces leaves the solution
  /// smooth on either side. For jumps inside the cells, see
  /// bound_data_errors().
  template <int dim>
  std::vector<Corner>
  find_data_corners(const Level<dim> &level);
} // namespace monofsi
