#pragma once

#include <monofsi/mesh/smoothing/mesh_edges.h>

// Method 1 of smoothing serves only to continue runs that were stored with it.
// A checkpoint knows its mesh by a checksum of the nodes, and it lists
// simplices in an order that follows from their curved shapes. So such a run
// can go on only if every node comes out as it was.
//
// Do not improve this code. Its result depends on the numbering of the mesh,
// and even on the order of its arithmetic. The stored runs in
// tests/program/data notice a change, also one in LocalSurface or MeshEdges,
// which it shares with the present method.
namespace monofsi::smoothing_method_1
{
  /// See monofsi::smooth_surfaces().
  Bulges
  smooth_surfaces(CoarseMesh                      &mesh,
                  const std::vector<CellFace>     &faces,
                  const std::vector<unsigned int> &materials,
                  double                           sharp_angle);

  /// See monofsi::limit_bulges(). This one also moves the nodes of the mesh.
  std::vector<Vector3>
  bend_edges(CoarseMesh              &mesh,
             const MeshEdges         &edges,
             std::vector<Vector3>     bulges,
             const std::vector<bool> &free);
} // namespace monofsi::smoothing_method_1
