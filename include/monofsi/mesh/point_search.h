#pragma once

#include <monofsi/mesh/coarse_mesh.h>

// The searches behind CoarseMesh::locate().
namespace monofsi
{
  /// Like CellShape::invert(), but it also finds a point in a cell that bulges
  /// by more than its thickness, and takes longer.
  Vector3
  invert_thoroughly(const CoarseMesh &mesh,
                    unsigned int      cell,
                    const Vector3    &point);

  /// Smoothing moves a concave surface into the mesh, and past a point that lay
  /// on it. For a @p point outside the mesh, this gives the nearest one on the
  /// boundary, if that is within a margin of the mesh's SmoothingRecord.
  std::optional<CoarseMesh::Location>
  locate_on_smoothed_boundary(const CoarseMesh &mesh, const Vector3 &point);
} // namespace monofsi
