#include <monofsi/mesh/creases.h>
#include <monofsi/mesh/smoothing/method_1/facets.h>

#include <Eigen/Cholesky>
#include <boost/pending/disjoint_sets.hpp>

#include <set>

namespace monofsi::smoothing_method_1
{
  namespace
  {
    /// Facets that turn by less lie in one plane.
    constexpr double plane_angle = degrees(0.5);

    /// A facet that is so many times as wide as its neighbour is no piece of
    /// the same curve.
    constexpr double unlike_widths = 3;

    /// The neighbours of an edge's neighbours count this much. They matter only
    /// where the nearer ones leave the surface open.
    constexpr double outer_weight = 1e-3;

    struct Neighbor
    {
      Vector3 position;
      double  weight;
    };

    /// Fits in the present axes, and then turns those about the edge.
    void
    improve(LocalSurface &surface, const std::vector<Neighbor> &neighbors)
    {
      auto &[center, axes, h, a, b, c, g] = surface;

      // The unknowns are a, b, c and the tilt in y, all in units of h. The
      // small diagonal leaves the surface flat in a direction in which it has
      // no neighbours.
      Eigen::Matrix4d matrix = 1e-10 * Eigen::Matrix4d::Identity();
      Eigen::Vector4d rhs    = Eigen::Vector4d::Zero();

      // g is the factor of the square along the direction of the greater
      // curvature, which we take from the last round.
      const double turn = std::atan2(b, a - c) / 2 + (a + c < 0 ? M_PI / 2 : 0),
                   cos = std::cos(turn), sin = std::sin(turn);
      for (const auto &[position, weight] : neighbors)
        {
          const auto [x, y, z] =
            Coordinates(Vector3(axes * (position - center) / h));
          const Eigen::Vector4d row(x * x - 0.25 + cos * cos * z * z,
                                    x * y + cos * sin * z * z,
                                    y * y + sin * sin * z * z,
                                    y);
          const double          scaled = weight / (x * x + y * y + z * z);
          matrix += scaled * row * row.transpose();
          rhs += scaled * z * row;
        }
      const Eigen::Vector4d solution = matrix.ldlt().solve(rhs);
      a                              = solution[0] / h;
      b                              = solution[1] / h;
      c                              = solution[2] / h;
      g = cos * cos * a + cos * sin * b + sin * sin * c;

      axes[1] += solution[3] * axes[2];
      axes[1] /= axes[1].norm();
      axes[2] = cross_product_3d(axes[0], axes[1]);
    }
  } // namespace

  Facets::Facets(const CoarseMesh                &mesh,
                 const MeshEdges                 &edges,
                 const std::vector<CellFace>     &chosen,
                 const std::vector<unsigned int> &materials,
                 const double                     sharp_angle)
    : mesh(mesh)
  {
    const std::set<CellFace> is_chosen(chosen.begin(), chosen.end());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int f = 0; f < mesh.n_faces(); ++f)
        {
          const auto &other  = mesh.neighbor({c, f});
          const bool  choose = is_chosen.count({c, f}) > 0 ||
                              (other && is_chosen.count(*other) > 0);
          if (other && (other->cell < c ||
                        (!choose && materials[other->cell] == materials[c])))
            continue;

          Facet facet{{c, f}, mesh.normal({c, f}), {}, choose};
          const CoarseMesh::Corners corners = mesh.vertices_of(facet.face);
          facet.edges =
            mesh.dim == 3 ?
              sides_of(facet) :
              std::vector<Edge>{std::minmax(corners[0], corners[1])};
          for (const Edge &edge : facet.edges)
            {
              at_edge.emplace(edge, all.size());
              facet.is_fixed |= edges.is_curved(edges.index(edge));
            }
          all.push_back(facet);
        }

    const std::vector<Joint> joints = find_joints();
    find_planes(joints);
    for (const auto &[ends, a, b, angle] : joints)
      if (const double ratio =
            across(all[a], ends).norm() / across(all[b], ends).norm();
          angle <= sharp_angle && !all[a].is_fixed && !all[b].is_fixed &&
          (angle < plane_angle || std::max(ratio, 1 / ratio) < unlike_widths))
        {
          all[a].links.push_back(b);
          all[b].links.push_back(a);
        }
  }

  std::vector<Facets::Edge>
  Facets::sides_of(const Facet &facet) const
  {
    const CoarseMesh::Corners corners = mesh.vertices_of(facet.face);
    std::vector<Edge>         sides;
    for (const UnitCell::Face &side : mesh.unit->face_cell->faces)
      sides.emplace_back(std::minmax(corners[side.vertices.front()],
                                     corners[side.vertices.back()]));
    return sides;
  }

  Vector3
  Facets::across(const Facet &facet, const Edge &side) const
  {
    const Vector3 &start = mesh.vertices[side.first],
                  along  = mesh.vertices[side.second] - start,
                  way    = mesh.center(facet.face) - start;
    return way - way * along / (along.norm_square() + 1e-300) * along;
  }

  std::vector<Facets::Joint>
  Facets::find_joints() const
  {
    std::vector<Joint>                joints;
    std::multimap<Edge, unsigned int> at_side;
    for (unsigned int f = 0; f < all.size(); ++f)
      for (const Edge &side : sides_of(all[f]))
        {
          for (auto [other, end] = at_side.equal_range(side); other != end;
               ++other)
            {
              const Vector3 a = across(all[f], side),
                            b = across(all[other->second], side);
              joints.push_back(
                {side,
                 other->second,
                 f,
                 std::atan2(cross_product_3d(a, b).norm(), -(a * b))});
            }
          at_side.emplace(side, f);
        }
    return joints;
  }

  /// Each strip along a faceted tube is flat too. So flat facets count as a
  /// plane only if they have a vertex that is not on their rim.
  void
  Facets::find_planes(const std::vector<Joint> &joints)
  {
    boost::disjoint_sets_with_storage<>     flats(all.size());
    std::set<std::pair<unsigned int, Edge>> inner_sides;
    for (const auto &[ends, a, b, angle] : joints)
      if (angle < plane_angle)
        {
          flats.union_set(a, b);
          inner_sides.insert({{a, ends}, {b, ends}});
        }

    // By the flat part and the vertex.
    std::map<std::pair<std::size_t, unsigned int>, bool> is_on_rim;
    for (unsigned int f = 0; f < all.size(); ++f)
      for (const Edge &side : sides_of(all[f]))
        for (const unsigned int vertex : {side.first, side.second})
          is_on_rim[{flats.find_set(f), vertex}] |=
            inner_sides.count({f, side}) == 0;

    std::set<std::size_t> planes;
    for (const auto &[place, on_rim] : is_on_rim)
      if (!on_rim)
        planes.insert(place.first);
    for (unsigned int f = 0; f < all.size(); ++f)
      {
        all[f].is_fixed |= planes.count(flats.find_set(f)) > 0;
        all[f].is_chosen &= !all[f].is_fixed;
      }
  }

  std::vector<unsigned int>
  Facets::reach(const unsigned int                        first,
                const std::function<bool(const Facet &)> &allowed) const
  {
    std::vector<unsigned int> list = {first};
    std::set<unsigned int>    seen = {first};
    for (std::size_t i = 0; i < list.size(); ++i)
      for (const unsigned int next : all[list[i]].links)
        if (all[next].is_chosen == all[first].is_chosen && allowed(all[next]) &&
            seen.insert(next).second)
          list.push_back(next);
    return list;
  }

  std::vector<unsigned int>
  Facets::patch_of(const unsigned int first) const
  {
    return reach(first, [](const Facet &) { return true; });
  }

  LocalSurface
  Facets::fit(const unsigned int facet, const Edge &edge) const
  {
    std::set<unsigned int> known = {edge.first, edge.second};
    std::vector<Neighbor>  neighbors;
    for (const double weight : {1., outer_weight})
      for (const unsigned int f : reach(facet, [&](const Facet &other) {
             const CoarseMesh::Corners corners = mesh.vertices_of(other.face);
             return std::any_of(corners.begin(),
                                corners.end(),
                                [&](unsigned int v) {
                                  return known.count(v) > 0;
                                });
           }))
        for (const unsigned int vertex : mesh.vertices_of(all[f].face))
          if (known.insert(vertex).second)
            neighbors.push_back({mesh.vertices[vertex], weight});

    Vector3 normal;
    for (auto [other, end] = at_edge.equal_range(edge); other != end; ++other)
      if (const Facet &beside = all[other->second];
          other->second == facet ||
          std::count(beside.links.begin(), beside.links.end(), facet) > 0)
        normal +=
          std::copysign(1., beside.normal * all[facet].normal) * beside.normal;

    LocalSurface surface = LocalSurface::plane(mesh.vertices[edge.first],
                                               mesh.vertices[edge.second],
                                               normal);
    constexpr unsigned int n_rounds = 6;
    for (unsigned int round = 0; round < n_rounds; ++round)
      improve(surface, neighbors);
    return surface;
  }
} // namespace monofsi::smoothing_method_1
