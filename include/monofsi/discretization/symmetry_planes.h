#pragma once

#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/physics/boundary_condition.h>

#include <memory>

// A mesh's planes of symmetry are seldom exactly flat. If each face kept its
// own normal, the nodes between two faces could not slide at all, and a
// pressure would push the material along the uneven ones. So one plane is
// fitted to each flat part, and the mesh is moved onto it.
namespace monofsi
{
  /// The points x with normal . x = offset. The normal points outwards.
  struct SymmetryPlane
  {
    Vector3               normal;
    double                offset;
    std::vector<CellFace> faces;

    /// The greatest distance of a node of the faces from the plane.
    double unevenness;
  };

  /// One for each flat part of the faces with a `symmetry` condition. Refuses
  /// faces that are curved, or that form a polygon in place of a curve.
  std::vector<SymmetryPlane>
  fit_symmetry_planes(const CoarseMesh                     &mesh,
                      const std::vector<BoundaryCondition> &conditions);

  /// A copy of the mesh whose faces lie in their planes, or null if they do so
  /// already.
  std::unique_ptr<const CoarseMesh>
  flatten(const CoarseMesh &mesh, const std::vector<SymmetryPlane> &planes);
} // namespace monofsi
