#pragma once

#include <monofsi/mesh/coarse_mesh.h>

namespace monofsi
{
  /// Curves the @p faces of a faceted surface through its own vertices. No
  /// vertex moves, and so it tells what it did by how each edge bulges.
  ///
  /// Planes stay flat, and edges at which faces turn by more than @p
  /// sharp_angle stay sharp. So does the rest of the boundary, and of the faces
  /// between different @p materials, unless it is the far side of a thin wall.
  Bulges
  smooth_surfaces(CoarseMesh                      &mesh,
                  const std::vector<CellFace>     &faces,
                  const std::vector<unsigned int> &materials,
                  double                           sharp_angle);
} // namespace monofsi
