#pragma once

#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/mesh/readers/raw_mesh.h>

#include <vector>

/// The geometric checks of a mesh that has just been read. Each throws an
/// InputError that names a place, and the file's element there.
namespace monofsi
{
  /// Refuses coordinates beyond the limits. A 2D mesh must lie in a plane
  /// z = const, and is moved to z = 0.
  void
  check_coordinates(CoarseMesh &mesh, const MeshAdvice &advice);

  /// Mirrors the cells that run clockwise, and refuses those whose Jacobian
  /// vanishes or changes sign.
  void
  orient_cells(CoarseMesh &mesh);

  /// Neighbours must lie on opposite sides of their face, and agree on its
  /// curved shape.
  void
  check_neighbors(const CoarseMesh &mesh);

  /// Refuses a boundary face that lies on or in another cell, which is what
  /// unshared nodes, hanging nodes and overlapping regions have in common. Two
  /// tagged faces of cells with equal @p classes may touch: they are a baffle.
  void
  check_contacts(const CoarseMesh                &mesh,
                 const std::vector<unsigned int> &classes,
                 const MeshAdvice                &advice);

  /// Which faces of each cell some surface lists.
  std::vector<std::array<bool, max_faces>>
  tagged_faces(const CoarseMesh &mesh);
} // namespace monofsi
