#pragma once

#include <monofsi/mesh/coarse_mesh.h>

namespace monofsi
{
  /// An edge at which two faces of a surface meet. In 2D it is a vertex.
  struct Crease
  {
    /// The faces, by their places in the surface's list.
    std::array<unsigned int, 2> faces;

    /// Which side of each face it is, by its number in the unit face.
    std::array<unsigned int, 2> sides;

    /// The mesh's vertices at its ends. In 2D they are the same.
    std::pair<unsigned int, unsigned int> ends;

    /// Between the faces' normals, in radians. It is positive where the
    /// surface bends towards the side that the normals point to.
    double angle;
  };

  /// All creases of a surface. Its @p faces must all be seen from the same side
  /// of it.
  std::vector<Crease>
  find_creases(const CoarseMesh &mesh, const std::vector<CellFace> &faces);

  /// Looks among some of a surface's @p creases for a polygon that stands for a
  /// curve: straight faces of like size that turn the same way, by gentle
  /// angles, several times in a row. Gives a crease of it.
  std::optional<Crease>
  find_faceted_curve(const CoarseMesh            &mesh,
                     const std::vector<CellFace> &faces,
                     const std::vector<Crease>   &creases);

  constexpr double
  degrees(const double angle)
  {
    return angle * 0.017453292519943295;
  }
} // namespace monofsi
