#include <monofsi/mesh/creases.h>

#include <map>

namespace monofsi
{
  namespace
  {
    /// Node @p i of a face.
    const Vector3 &
    node_of(const CoarseMesh &mesh, const CellFace &face, const unsigned int i)
    {
      return mesh.node(face.cell, mesh.unit->faces[face.face].nodes[i]);
    }

    /// The width of a face from one side to the far one, or nothing if it is
    /// curved on the way.
    std::optional<double>
    straight_width(const CoarseMesh  &mesh,
                   const CellFace    &face,
                   const unsigned int side)
    {
      const UnitCell &unit = *mesh.unit->face_cell;
      const Vector3  &a    = node_of(mesh, face, unit.faces[side].center),
                    &b     = node_of(mesh, face, unit.faces[side].far_node);
      const double  share  = unit.depth(side, unit.nodes[unit.center].position);
      const Vector3 bulge  = mesh.center(face) - (a + share * (b - a));
      if (std::abs(bulge * mesh.normal(face)) > 1e-3 * distance(a, b))
        return std::nullopt;
      return distance(a, b);
    }

    bool
    may_be_facet(const CoarseMesh            &mesh,
                 const std::vector<CellFace> &faces,
                 const Crease                &crease)
    {
      const auto a =
        straight_width(mesh, faces[crease.faces[0]], crease.sides[0]);
      const auto b =
        straight_width(mesh, faces[crease.faces[1]], crease.sides[1]);
      return std::abs(crease.angle) < degrees(50) && a && b &&
             std::max(*a, *b) < 2.5 * std::min(*a, *b);
    }
  } // namespace

  std::vector<Crease>
  find_creases(const CoarseMesh &mesh, const std::vector<CellFace> &faces)
  {
    using Pair = std::pair<unsigned int, unsigned int>;
    std::map<Pair, Pair>               first_face_at;
    std::vector<Crease>                creases;
    const std::vector<UnitCell::Face> &sides = mesh.unit->face_cell->faces;
    for (unsigned int f = 0; f < faces.size(); ++f)
      for (unsigned int side = 0; side < sides.size(); ++side)
        {
          const auto                       corners = mesh.vertices_of(faces[f]);
          const std::vector<unsigned int> &ends    = sides[side].vertices;

          const auto [entry, is_new] =
            first_face_at.emplace(std::minmax(corners[ends.front()],
                                              corners[ends.back()]),
                                  Pair(f, side));
          if (is_new)
            continue;
          const auto [other, other_side] = entry->second;
          const Vector3 a                = mesh.normal(faces[other]),
                        b                = mesh.normal(faces[f]);
          const Vector3 onward =
            mesh.center(faces[f]) - mesh.center(faces[other]);
          creases.push_back(
            {{other, f},
             {other_side, side},
             entry->first,
             std::copysign(std::atan2(cross_product_3d(a, b).norm(), a * b),
                           (a - b) * onward)});
        }
    return creases;
  }

  std::optional<Crease>
  find_faceted_curve(const CoarseMesh            &mesh,
                     const std::vector<CellFace> &faces,
                     const std::vector<Crease>   &creases)
  {
    std::map<std::pair<unsigned int, unsigned int>, const Crease *> at_side;
    for (const Crease &crease : creases)
      if (may_be_facet(mesh, faces, crease))
        for (const unsigned int k : {0, 1})
          at_side[{crease.faces[k], crease.sides[k]}] = &crease;

    // The next crease that turns the same way, across one of a crease's faces.
    // For a triangle, that is the one at its far corner with the most similar
    // angle.
    const UnitCell                             &unit = *mesh.unit->face_cell;
    std::multimap<unsigned int, const Crease *> at_vertex;
    for (const auto &[place, crease] : at_side)
      for (const unsigned int vertex :
           {crease->ends.first, crease->ends.second})
        at_vertex.emplace(vertex, crease);
    const auto beyond = [&](const Crease      &crease,
                            const unsigned int k) -> const Crease * {
      const auto is_alike = [&](const auto &entry) {
        return entry.second->angle * crease.angle > 0;
      };
      if (const auto opposite = unit.faces[crease.sides[k]].opposite)
        {
          const auto next = at_side.find({crease.faces[k], *opposite});
          return next != at_side.end() && is_alike(*next) ? next->second :
                                                            nullptr;
        }
      const auto [first, end] = at_vertex.equal_range(
        mesh.vertices_of(faces[crease.faces[k]])[crease.sides[k]]);
      const Crease *best = nullptr;
      for (auto entry = first; entry != end; ++entry)
        if (const auto [a, b] = entry->second->ends;
            is_alike(*entry) && a != crease.ends.first &&
            a != crease.ends.second && b != crease.ends.first &&
            b != crease.ends.second &&
            (best == nullptr || std::abs(entry->second->angle - crease.angle) <
                                  std::abs(best->angle - crease.angle)))
          best = entry->second;
      return best;
    };

    // A corner that is cut off has two creases of 45 degrees, and is no curve.
    // Two gentler creases in a row count as a curve, and so do any three.
    for (const auto &[place, crease] : at_side)
      {
        unsigned int n_alike = 0;
        for (const unsigned int k : {0, 1})
          if (const Crease *next = beyond(*crease, k))
            {
              const double a = std::abs(crease->angle),
                           b = std::abs(next->angle);
              const bool gentle_pair =
                a < degrees(35) && std::abs(a - b) < 0.1 * a;
              n_alike += gentle_pair ? 2 : 1;
            }
        if (n_alike >= 2)
          return *crease;
      }
    return std::nullopt;
  }
} // namespace monofsi
