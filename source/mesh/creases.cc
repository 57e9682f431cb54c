#include <monofsi/mesh/creases.h>
#include <monofsi/mesh/lattice.h>
#include <monofsi/mesh/vectors.h>

#include <map>

namespace monofsi
{
  using namespace vectors;

  namespace
  {
    /// The middle of one side of a face.
    Coordinates
    side_center(const CoarseMesh  &mesh,
                const CellFace    &face,
                const unsigned int side)
    {
      Coordinates reference = lattice::face_center(face.face);
      reference[side / 2]   = side % 2;
      return mesh.position(face.cell, reference);
    }

    /// The width of a face from one side to the opposite one, or nothing if it
    /// is curved on the way.
    std::optional<double>
    straight_width(const CoarseMesh  &mesh,
                   const CellFace    &face,
                   const unsigned int side)
    {
      const Coordinates a     = side_center(mesh, face, side),
                        b     = side_center(mesh, face, side ^ 1U);
      const Coordinates bulge = add(add(mesh.center(face), -0.5, a), -0.5, b);
      if (std::abs(dot(bulge, mesh.normal(face))) > 1e-3 * distance(a, b))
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
    std::map<Pair, Pair> first_face_at;
    std::vector<Crease>  creases;
    for (unsigned int f = 0; f < faces.size(); ++f)
      for (unsigned int side = 0; side < lattice::n_faces(mesh.dim); ++side)
        {
          std::vector<unsigned int> ends;
          for (unsigned int v = 0; v < lattice::n_vertices(mesh.dim); ++v)
            if (lattice::vertex_on_face(v, faces[f].face) &&
                lattice::vertex_on_face(v, side))
              ends.push_back(mesh.cells[faces[f].cell].vertices[v]);
          if (side / 2 == faces[f].face / 2)
            continue;

          const auto [entry, is_new] =
            first_face_at.emplace(std::minmax(ends.front(), ends.back()),
                                  Pair(f, side));
          if (is_new)
            continue;
          const auto [other, other_side] = entry->second;
          const Coordinates a            = mesh.normal(faces[other]),
                            b            = mesh.normal(faces[f]);
          const Coordinates onward =
            add(mesh.center(faces[f]), -1, mesh.center(faces[other]));
          creases.push_back(
            {{other, f},
             {other_side, side},
             entry->first,
             std::copysign(std::atan2(norm(cross(a, b)), dot(a, b)),
                           dot(add(a, -1, b), onward))});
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

    // Two creases of 45 degrees are a chamfer. Two gentler ones are a curve,
    // and so are any three.
    for (const auto &[place, crease] : at_side)
      {
        unsigned int n_alike = 0;
        for (const unsigned int k : {0, 1})
          if (const auto next =
                at_side.find({crease->faces[k], crease->sides[k] ^ 1U});
              next != at_side.end() && next->second->angle * crease->angle > 0)
            {
              const double a = std::abs(crease->angle),
                           b = std::abs(next->second->angle);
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
