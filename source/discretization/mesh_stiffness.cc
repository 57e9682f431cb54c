#include <monofsi/discretization/mesh_stiffness.h>
#include <monofsi/mesh/creases.h>
#include <monofsi/mesh/vectors.h>

#include <algorithm>
#include <set>

namespace monofsi
{
  using vectors::add, vectors::dot;

  namespace
  {
    /// The fluid's faces on solids and on moving walls.
    std::vector<CellFace>
    moving_faces(const Domain &domain)
    {
      std::vector<CellFace> faces = domain.faces_of({"interface"}, "");
      for (const Domain::BoundaryFace &face : domain.boundary)
        if (face.condition->type == BoundaryCondition::Type::displacement &&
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
        for (const unsigned int v : domain.vertices_of(face))
          vertices.insert(v);
      Coordinates center{};
      for (const unsigned int v : vertices)
        center = add(center,
                     1. / static_cast<double>(vertices.size()),
                     domain.mesh.vertices[v]);

      // Two points are no further apart than their ways to the centre.
      std::vector<std::pair<double, Coordinates>> points;
      points.reserve(vertices.size());
      for (const unsigned int v : vertices)
        points.emplace_back(vectors::distance(domain.mesh.vertices[v], center),
                            domain.mesh.vertices[v]);
      std::sort(points.rbegin(), points.rend());
      double span = 0;
      for (auto a = points.begin(); a != points.end(); ++a)
        for (auto b = a + 1; b != points.end() && a->first + b->first > span;
             ++b)
          span = std::max(span, vectors::distance(a->second, b->second));
      return span;
    }
  } // namespace

  double
  CornerStiffening::distance(const Corner &corner, const Coordinates &point)
  {
    const Coordinates edge  = add(corner.second, -1, corner.first);
    const Coordinates away  = add(point, -1, corner.first);
    const double      along = dot(edge, away) / (dot(edge, edge) + 1e-300);
    return vectors::norm(add(away, -std::clamp(along, 0., 1.), edge));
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
        const Coordinates center = mesh.center(c);
        double radius = 0, nearest = std::numeric_limits<double>::max();
        for (unsigned int v = 0; v < 1U << mesh.dim; ++v)
          radius =
            std::max(radius,
                     vectors::distance(mesh.vertices[mesh.cells[c].vertices[v]],
                                       center));
        for (const Corner &corner : corners)
          nearest = std::min(nearest, distance(corner, center));
        for (const Corner &corner : corners)
          if (distance(corner, center) <= nearest + 2 * radius)
            nearby[c].push_back(corner);
      }
  }

  double
  CornerStiffening::factor(const unsigned int cell,
                           const Coordinates &point) const
  {
    double nearest = std::numeric_limits<double>::max();
    for (const Corner &corner : nearby[cell])
      nearest = std::min(nearest, distance(corner, point));
    return 1 + reach / (nearest + 1e-9 * reach);
  }
} // namespace monofsi
