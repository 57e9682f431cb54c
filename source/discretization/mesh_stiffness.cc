#include <monofsi/discretization/mesh_stiffness.h>
#include <monofsi/mesh/creases.h>

#include <algorithm>
#include <set>

namespace monofsi
{
  namespace
  {
    /// The fluid's faces on solids and on moving walls.
    std::vector<CellFace>
    moving_faces(const Domain &domain)
    {
      std::vector<CellFace> faces = domain.faces_of({"interface"}, "");
      for (const Domain::BoundaryFace &face : domain.boundary)
        if (face.condition->is_driven() &&
            !domain.material(face.face.cell).is_solid())
          faces.push_back(face.face);
      return faces;
    }

    /// The greatest distance between two vertices of some faces. Unlike a box
    /// round them, it is the same however the mesh is turned.
    double
    span_of(const Domain &domain, const std::vector<CellFace> &faces)
    {
      std::set<unsigned int> vertices;
      for (const CellFace &face : faces)
        for (const unsigned int v : domain.mesh.vertices_of(face))
          vertices.insert(v);
      Vector3 center{};
      for (const unsigned int v : vertices)
        center +=
          domain.mesh.vertices[v] / static_cast<double>(vertices.size());

      // The distance between two points is at most the sum of their distances
      // from the centre. Sorting by those lets the search end early.
      std::vector<std::pair<double, Vector3>> points;
      points.reserve(vertices.size());
      for (const unsigned int v : vertices)
        points.emplace_back(distance(domain.mesh.vertices[v], center),
                            domain.mesh.vertices[v]);
      std::sort(points.begin(), points.end(), [](const auto &a, const auto &b) {
        return a.first > b.first;
      });
      double span = 0;
      for (auto a = points.begin(); a != points.end(); ++a)
        for (auto b = a + 1; b != points.end() && a->first + b->first > span;
             ++b)
          span = std::max(span, distance(a->second, b->second));
      return span;
    }
  } // namespace

  double
  CornerStiffening::distance_from(const Corner &corner, const Vector3 &point)
  {
    const Vector3 edge = corner.second - corner.first,
                  away = point - corner.first;
    const double along = edge * away / (edge * edge + 1e-300);
    return distance(away, std::clamp(along, 0., 1.) * edge);
  }

  CornerStiffening::CornerStiffening(const Domain &domain)
  {
    const CoarseMesh &mesh = domain.mesh;
    if (domain.materials[0].mesh_motion == MeshMotion::linear)
      return;

    std::vector<Corner>         corners;
    const std::vector<CellFace> faces = moving_faces(domain);
    for (const Crease &crease : find_creases(mesh, faces))
      if (crease.angle > std::acos(0.7))
        corners.emplace_back(mesh.vertices[crease.ends.first],
                             mesh.vertices[crease.ends.second]);
    if (corners.empty())
      return;

    // A quarter of the size of what moves.
    reach = span_of(domain, faces) / 4;

    nearby.resize(mesh.cells.size());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      {
        const Vector3 center = mesh.center(c);
        double        radius = 0, nearest = std::numeric_limits<double>::max();
        for (const unsigned int v : mesh.vertices_of(c))
          radius = std::max(radius, distance(mesh.vertices[v], center));
        for (const Corner &corner : corners)
          nearest = std::min(nearest, distance_from(corner, center));
        for (const Corner &corner : corners)
          if (distance_from(corner, center) <= nearest + 2 * radius)
            nearby[c].push_back(corner);
      }
  }

  double
  CornerStiffening::factor(const unsigned int cell, const Vector3 &point) const
  {
    double nearest = std::numeric_limits<double>::max();
    for (const Corner &corner : nearby[cell])
      nearest = std::min(nearest, distance_from(corner, point));
    return 1 + reach / (nearest + 1e-9 * reach);
  }
} // namespace monofsi
