#include <monofsi/adaptivity/corners.h>

#include <algorithm>
#include <map>

namespace monofsi
{
  namespace
  {
    /// A wedge is singular from the first angle on, and from the second if its
    /// two sides are of different kinds.
    constexpr double wide_wedge = M_PI * 200 / 180, wide_mixed_wedge = M_PI / 3;

    /// The cells of one material round a vertex in 2D, or round an edge in 3D.
    struct Wedge
    {
      double angle = 0;

      /// The condition on each face that bounds it; null towards another
      /// material.
      std::vector<const BoundaryCondition *> sides;

      /// Each cell, with its node in the middle of that vertex or edge.
      std::vector<std::pair<unsigned int, unsigned int>> members;

      bool
      is_singular() const
      {
        const auto is_plane = [](const auto *side) {
          return side != nullptr && side->is_plane();
        };
        const auto type_of = [](const auto *side) {
          return side != nullptr ? side->type_name : "";
        };
        if (sides.size() != 2)
          return sides.size() > 2;

        // A plane of symmetry stands for the wedge's mirror image.
        if (is_plane(sides[0]) != is_plane(sides[1]))
          return 2 * angle > wide_wedge;
        return angle > (type_of(sides[0]) == type_of(sides[1]) ?
                          wide_wedge :
                          wide_mixed_wedge);
      }
    };

    /// The angle in a cell between two of its faces, at a node that they share.
    double
    angle_between(const CoarseMesh                  &mesh,
                  const unsigned int                 cell,
                  const std::array<unsigned int, 2> &faces,
                  const unsigned int                 node)
    {
      const UnitCell::Shapes shapes =
        mesh.unit->shapes(mesh.unit->nodes[node].position);
      Tensor<2, 3> jacobian;
      jacobian[2][2] = mesh.dim == 2 ? 1 : 0;
      for (unsigned int i = 0; i < mesh.unit->nodes.size(); ++i)
        jacobian += outer_product(mesh.node(cell, i), shapes.gradients[i]);

      const Tensor<2, 3> inverse = invert(jacobian);
      const Vector3      a       = mesh.unit->faces[faces[0]].normal * inverse,
                    b            = mesh.unit->faces[faces[1]].normal * inverse;
      return std::acos(std::clamp(-a * b / (a.norm() * b.norm()), -1., 1.));
    }
  } // namespace

  Corners::Corners(const Domain &domain)
    : unit(*domain.mesh.unit)
    , nodes(domain.mesh.cells.size())
  {
    const CoarseMesh &mesh = domain.mesh;
    std::map<std::pair<std::vector<unsigned int>, const Material *>, Wedge>
      wedges;
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int f = 0; f < mesh.n_faces(); ++f)
        for (unsigned int g = 0; g < f; ++g)
          if (unit.faces[f].opposite != g)
            {
              const UnitCell::VertexSet shared =
                unit.nodes[unit.faces[f].center].vertices &
                unit.nodes[unit.faces[g].center].vertices;
              std::vector<unsigned int> vertices;
              for (unsigned int v = 0; v < unit.vertex_nodes.size(); ++v)
                if ((shared >> v) % 2 == 1)
                  vertices.push_back(mesh.cells[c].vertices[v]);
              std::sort(vertices.begin(), vertices.end());

              Wedge &wedge = wedges[{vertices, &domain.material(c)}];
              wedge.members.emplace_back(c, unit.node_with(shared));
              wedge.angle +=
                angle_between(mesh, c, {f, g}, wedge.members.back().second);
              for (const unsigned int face : {f, g})
                if (const auto &other = mesh.neighbor({c, face}); !other)
                  wedge.sides.push_back(
                    domain.boundary_face({c, face})->condition);
                else if (&domain.material(other->cell) != &domain.material(c))
                  wedge.sides.push_back(nullptr);
            }

    // A singularity in one material shows in its neighbours too.
    for (auto first = wedges.begin(), end = first; first != wedges.end();
         first = end)
      {
        end = std::find_if(first, wedges.end(), [&](const auto &entry) {
          return entry.first.first != first->first.first;
        });
        if (std::any_of(first, end, [](const auto &entry) {
              return entry.second.is_singular();
            }))
          for (auto entry = first; entry != end; ++entry)
            for (const auto &[cell, node] : entry->second.members)
              nodes[cell].push_back(node);
      }
  }

  bool
  Corners::touch(const unsigned int coarse_cell,
                 const Vector3     &origin,
                 const double       size) const
  {
    // Along an edge, its middle node lies at 1/2, and any place will do.
    return std::any_of(nodes[coarse_cell].begin(),
                       nodes[coarse_cell].end(),
                       [&](const unsigned int node) {
                         bool touches = true;
                         for (unsigned int k = 0; k < unit.dim; ++k)
                           if (const double x = unit.nodes[node].position[k];
                               x != 0.5)
                             touches &= origin[k] == x || origin[k] + size == x;
                         return touches;
                       });
  }
} // namespace monofsi
