#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/directions.h>

namespace monofsi
{
  bool
  extend_basis(std::vector<Vector3> &directions, Vector3 vector)
  {
    for (const Vector3 &e : directions)
      vector -= (vector * e) * e;

    // Mesh files round their coordinates to as few as six digits.
    if (vector.norm() < 1e-3)
      return false;
    directions.emplace_back(vector / vector.norm());
    return true;
  }

  std::vector<Vector3>
  normals_of(const CoarseMesh &mesh, const CellFace &face)
  {
    const CellShape      shape(mesh, face.cell);
    const UnitCell      &unit    = *mesh.unit->face_cell;
    std::vector<Vector3> normals = {mesh.normal(face)};
    for (const UnitCell::Node &node : unit.nodes)
      {
        const Vector3 area =
          shape.area_vector(face.face, unit.shapes(node.position));
        extend_basis(normals, area / area.norm());
      }
    return normals;
  }
} // namespace monofsi
