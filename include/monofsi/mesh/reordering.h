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

  /// Lists the cells so that neighbours in space are close in the list, and so
  /// that any run of them is a compact piece of the mesh.
  std::vector<unsigned int>
  spatial_order(const CoarseMesh &mesh);

  /// Numbers the cells in that order.
  void
  sort_cells(CoarseMesh &mesh);

  /// Turns each tetrahedron so that refinement cuts it along the shortest line
  /// between two opposite edges.
  void
  turn_tetrahedra(CoarseMesh &mesh);
} // namespace monofsi
