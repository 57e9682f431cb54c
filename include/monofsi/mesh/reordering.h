#pragma once

#include <monofsi/mesh/coarse_mesh.h>

#include <array>
#include <vector>

namespace monofsi
{
  /// Turns or mirrors each cell's reference axes so that it lists its vertices
  /// as in @p vertices. Nodes, neighbours and surfaces follow.
  void
  reorient_cells(
    CoarseMesh                                                &mesh,
    const std::vector<std::array<unsigned int, max_vertices>> &vertices);
} // namespace monofsi
