#include <monofsi/adaptivity/corners.h>
#include <monofsi/adaptivity/data_corners.h>
#include <monofsi/base/parallel.h>
#include <monofsi/mesh/cell_shape.h>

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

    /// The corner of the geometry that has a @p node of a coarse cell in its
    /// middle. Along an edge, that node lies at 1/2.
    Corner
    corner_at(const UnitCell    &unit,
              const unsigned int cell,
              const unsigned int node)
    {
      Corner corner{cell, unit.nodes[node].position, unit.nodes[node].position};
      for (unsigned int k = 0; k < unit.dim; ++k)
        if (corner.low[k] == 0.5)
          {
            corner.low[k]  = 0;
            corner.high[k] = 1;
          }
      return corner;
    }
  } // namespace

  double
  wedge_angle(const CoarseMesh  &mesh,
              const unsigned int cell,
              const Vector3     &point,
              const Vector3     &first,
              const Vector3     &second)
  {
    // These are the inward normals of the wedge's two sides.
    const Tensor<2, 3> inverse =
      invert(CellShape(mesh, cell).tangents(mesh.unit->shapes(point)));
    const Vector3 a = inverse * first, b = inverse * second;
    return std::acos(std::clamp(-a * b / (a.norm() * b.norm()), -1., 1.));
  }

  template <int dim>
  Corners::Corners(const Level<dim> &level)
    : corners(level.domain.mesh.cells.size())
  {
    add_those_of_geometry(level.domain);

    // A cell's children may belong to another rank, so all ranks get all
    // corners.
    constexpr unsigned int n_numbers = 9;
    std::vector<double>    mine;
    for (const Corner &corner : find_data_corners(level))
      {
        mine.insert(mine.end(),
                    {1. * corner.coarse_cell,
                     corner.gain,
                     corner.spoils_whole_cell ? 1. : 0.});
        for (const Coordinates end : {corner.low, corner.high})
          mine.insert(mine.end(), end.begin(), end.end());
      }
    const std::vector<double> all = parallel::concatenate(mine);
    for (std::size_t first = 0; first < all.size(); first += n_numbers)
      {
        const double *const x    = &all[first];
        const auto          cell = static_cast<unsigned int>(x[0]);
        corners[cell].push_back(
          {cell, to_tensor<3>(x + 3), to_tensor<3>(x + 6), x[1], x[2] != 0});
      }
  }

  void
  Corners::add_those_of_geometry(const Domain &domain)
  {
    const CoarseMesh &mesh = domain.mesh;
    const UnitCell   &unit = *mesh.unit;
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
                wedge_angle(mesh,
                            c,
                            unit.nodes[unit.node_with(shared)].position,
                            -unit.faces[f].normal,
                            -unit.faces[g].normal);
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
              corners[cell].push_back(corner_at(unit, cell, node));
      }
  }

  std::optional<Corner>
  Corners::at(const unsigned int coarse_cell,
              const Vector3     &origin,
              const double       size) const
  {
    std::optional<Corner> worst;
    for (const Corner &corner : corners[coarse_cell])
      {
        // The part must have some length of an edge, and not just its end.
        bool touches = true;
        for (unsigned int k = 0; k < 3; ++k)
          {
            const double overlap = std::min(corner.high[k], origin[k] + size) -
                                   std::max(corner.low[k], origin[k]);
            touches &=
              corner.low[k] < corner.high[k] ? overlap > 0 : overlap == 0;
          }
        if (!touches)
          continue;
        if (!worst)
          worst = corner;
        worst->gain = std::min(worst->gain, corner.gain);
        worst->spoils_whole_cell |= corner.spoils_whole_cell;
      }
    return worst;
  }

  template Corners::Corners(const Level<2> &);
  template Corners::Corners(const Level<3> &);
} // namespace monofsi
