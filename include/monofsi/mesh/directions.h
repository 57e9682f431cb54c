#pragma once

#include <monofsi/mesh/coarse_mesh.h>

namespace monofsi
{
  /// Adds to orthonormal @p directions the part of a unit vector that they do
  /// not span, and says whether there was one.
  bool
  extend_basis(std::vector<Vector3> &directions, Vector3 vector);

  /// Orthonormal directions that span all normals of a face. The first is the
  /// outward normal at its centre, and a flat face has no other.
  std::vector<Vector3>
  normals_of(const CoarseMesh &mesh, const CellFace &face);
} // namespace monofsi
