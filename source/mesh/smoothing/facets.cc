#include <monofsi/mesh/smoothing/edge_fit.h>
#include <monofsi/mesh/smoothing/facets.h>

#include <boost/pending/disjoint_sets.hpp>

#include <numeric>
#include <set>
#include <utility>

namespace monofsi
{
  namespace
  {
    /// Angles that differ by less count as equal. Without such a margin,
    /// rounding would decide whether an octagon is sharp at 45 degrees.
    constexpr double angle_margin = degrees(0.01);

    /// The limit of `plane_angle` is halved this often at most, down to 1e-3
    /// radians. Rounded coordinates can cause such a turn, and is_curved_edge()
    /// would not notice the arc that belongs to it.
    constexpr unsigned int most_plane_halvings = 3;

    /// A flat face that is three times as wide as its neighbour is no piece of
    /// the same curve. The limit lies a little lower for the same reason.
    constexpr double unlike_widths = 2.999;

    /// A curve is tangent to a plane if its direction misses the plane by less
    /// than this fraction of the bend between their facets. Between two chords
    /// of one circle whose widths are alike, the fraction is 0.25 to 0.75.
    constexpr double tangent_fraction = 0.03;

    double
    angle_between(const Vector3 &a, const Vector3 &b)
    {
      return std::atan2(cross_product_3d(a, b).norm(), a * b);
    }

    /// From the line of a side, at right angles to it, to a point.
    Vector3
    offset_from(const CoarseMesh &mesh,
                const VertexPair &side,
                const Vector3    &point)
    {
      const Vector3 &start = mesh.vertices[side.first];
      const Vector3  along = mesh.vertices[side.second] - start,
                    offset = point - start;
      if (side.first == side.second)
        return offset;
      return offset - offset * along / along.norm_square() * along;
    }
  } // namespace

  Facets::Facets(const CoarseMesh &mesh, const SurfaceChoice &choice)
    : mesh(mesh)
    , all(list_facets(mesh, choice))
    , links(all.size())
  {
    for (const Facet &facet : all)
      is_chosen.push_back(facet.is_named && !facet.is_curved);
    find_links(choice.sharp_angle);

    // Each strip along a faceted tube is flat too, so a flat part needs a
    // further reason to count as a plane.
    const std::vector<FlatPart> parts = find_flat_parts();
    unlink_unlike_widths(parts);
    fix_planes(parts, [&](const FlatPart &part) {
      return has_inner_vertex(part) || reaches_beyond_its_bends(part);
    });
    fix_planes(parts, [&](const FlatPart &part) {
      return is_tangent_to_its_neighbors(part);
    });
  }

  const Facets::Link *
  Facets::link_at(const unsigned int f, const VertexPair &side) const
  {
    for (const Link &link : links[f])
      if (link.side == side)
        return &link;
    return nullptr;
  }

  std::vector<unsigned int>
  Facets::reach(const unsigned int                       first,
                const std::function<bool(unsigned int)> &allowed) const
  {
    std::vector<unsigned int> list = {first};
    std::set<unsigned int>    seen = {first};
    for (std::size_t i = 0; i < list.size(); ++i)
      for (const Link &link : links[list[i]])
        if (is_chosen[link.facet] == is_chosen[first] && allowed(link.facet) &&
            seen.insert(link.facet).second)
          list.push_back(link.facet);
    return list;
  }

  Vector3
  Facets::inward(const unsigned int f, const VertexPair &side) const
  {
    const Vector3 offset = offset_from(mesh, side, all[f].center);
    return offset / offset.norm();
  }

  double
  Facets::width(const unsigned int f, const VertexPair &side) const
  {
    double greatest = 0;
    for (const unsigned int v : all[f].corners)
      greatest =
        std::max(greatest, offset_from(mesh, side, mesh.vertices[v]).norm());
    return greatest;
  }

  void
  Facets::find_links(const double sharp_angle)
  {
    std::map<VertexPair, std::vector<unsigned int>> at_side;
    for (unsigned int f = 0; f < all.size(); ++f)
      for (const VertexPair &side : all[f].sides)
        at_side[side].push_back(f);

    for (const auto &entry : at_side)
      {
        const VertexPair                &side    = entry.first;
        const std::vector<unsigned int> &meeting = entry.second;
        const auto turn = [&](const unsigned int f, const unsigned int g) {
          return angle_between(inward(f, side), -inward(g, side));
        };
        for (const unsigned int f : meeting)
          for (const unsigned int g : meeting)
            if (f < g && !all[f].is_curved && !all[g].is_curved)
              {
                // Where three facets meet, only the straightest pair is linked.
                const double angle       = turn(f, g);
                const auto   is_no_rival = [&](const unsigned int third) {
                  return third == f || third == g ||
                         std::min(turn(f, third), turn(g, third)) >
                           angle + angle_margin;
                };
                if (angle < sharp_angle + angle_margin &&
                    std::all_of(meeting.begin(), meeting.end(), is_no_rival))
                  {
                    links[f].push_back({g, side, angle});
                    links[g].push_back({f, side, angle});
                  }
              }
      }
  }

  /// Many slight turns add up to a curve. So a part that is not flat as a whole
  /// is divided again, at half the angle.
  std::vector<Facets::FlatPart>
  Facets::find_flat_parts()
  {
    std::vector<FlatPart> flat, open(1, FlatPart(all.size()));
    std::iota(open[0].begin(), open[0].end(), 0);
    for (unsigned int n_halvings = 0; !open.empty(); ++n_halvings)
      {
        const double limit = plane_angle / (1U << n_halvings);
        for (const FlatPart &whole : std::exchange(open, {}))
          for (FlatPart &part : divide(whole, limit))
            (n_halvings == most_plane_halvings || is_flat(part, limit) ? flat :
                                                                         open)
              .push_back(std::move(part));
      }
    return flat;
  }

  std::vector<Facets::FlatPart>
  Facets::divide(const FlatPart &part, const double limit)
  {
    std::set<unsigned int> left(part.begin(), part.end());
    std::vector<FlatPart>  parts;
    while (!left.empty())
      {
        FlatPart &found =
          parts.emplace_back(1, left.extract(left.begin()).value());
        for (std::size_t i = 0; i < found.size(); ++i)
          for (Link &link : links[found[i]])
            {
              link.is_bend = link.angle >= limit;
              if (!link.is_bend && left.erase(link.facet) > 0)
                found.push_back(link.facet);
            }
      }
    return parts;
  }

  bool
  Facets::is_flat(const FlatPart &part, const double limit) const
  {
    Vector3 sum;
    for (const unsigned int f : part)
      sum += std::copysign(1., sum * all[f].normal) * all[f].normal;
    return std::all_of(part.begin(), part.end(), [&](const unsigned int f) {
      return cross_product_3d(all[f].normal, sum).norm() < limit * sum.norm();
    });
  }

  void
  Facets::unlink_unlike_widths(const std::vector<FlatPart> &parts)
  {
    // A single triangle is exempt, since a sliver beside it says nothing about
    // the shape of an unstructured surface.
    for (const FlatPart &part : parts)
      if (part.size() > 1 || all[part[0]].corners.size() != 3)
        for (const unsigned int f : part)
          for (const Link &link : std::vector<Link>(links[f]))
            if (link.is_bend && width(f, link.side) >
                                  unlike_widths * width(link.facet, link.side))
              unlink(f, link);
  }

  std::vector<std::pair<unsigned int, Facets::Link>>
  Facets::bends_of(const FlatPart &part) const
  {
    std::vector<std::pair<unsigned int, Link>> bends;
    for (const unsigned int f : part)
      for (const Link &link : links[f])
        if (link.is_bend && all[link.facet].is_named == all[f].is_named &&
            all[link.facet].is_opening == all[f].is_opening)
          bends.emplace_back(f, link);
    return bends;
  }

  bool
  Facets::has_inner_vertex(const FlatPart &part) const
  {
    std::set<unsigned int> vertices, on_outline;
    for (const unsigned int f : part)
      for (const VertexPair &side : all[f].sides)
        {
          vertices.insert({side.first, side.second});
          if (const Link *link = link_at(f, side);
              link == nullptr || link->is_bend)
            on_outline.insert({side.first, side.second});
        }
    return vertices.size() > on_outline.size();
  }

  /// This finds a plane that is one cell wide. Its bends run across it, so each
  /// is far from some of its facets. A strip of a tube has a bend along its
  /// whole length instead. A part without any bend passes too.
  bool
  Facets::reaches_beyond_its_bends(const FlatPart &part) const
  {
    // Bends that share a vertex form a chain.
    const auto                          bends = bends_of(part);
    boost::disjoint_sets_with_storage<> chains(bends.size());
    std::map<unsigned int, std::size_t> bend_at;
    for (std::size_t b = 0; b < bends.size(); ++b)
      for (const unsigned int v :
           {bends[b].second.side.first, bends[b].second.side.second})
        chains.union_set(b, bend_at.try_emplace(v, b).first->second);

    std::map<std::size_t, std::set<unsigned int>> facets_at_chain;
    for (const unsigned int f : part)
      for (const unsigned int v : all[f].corners)
        if (const auto bend = bend_at.find(v); bend != bend_at.end())
          facets_at_chain[chains.find_set(bend->second)].insert(f);
    return std::all_of(facets_at_chain.begin(),
                       facets_at_chain.end(),
                       [&](const auto &chain) {
                         return chain.second.size() < part.size();
                       });
  }

  /// This finds a plane of a single cell between roundings. The surface beyond
  /// each of its bends, fitted without it, runs into it with no kink.
  bool
  Facets::is_tangent_to_its_neighbors(const FlatPart &part) const
  {
    // Nearly all parts of an unstructured surface are single triangles, and
    // leaving them out saves a fit for each.
    if (part.size() == 1 && all[part[0]].corners.size() == 3)
      return false;

    const auto bends      = bends_of(part);
    const auto is_tangent = [&](const std::pair<unsigned int, Link> &bend) {
      const auto &[f, link] = bend;
      const LocalSurface surface =
        fit_at_edge(*this,
                    link.facet,
                    mesh.dim == 2 ? all[link.facet].edges[0] : link.side,
                    part);

      // In the middle of a side, even a facet of a tube may be parallel to it.
      double greatest_sine = 0;
      for (const unsigned int v : {link.side.first, link.side.second})
        greatest_sine =
          std::max(greatest_sine,
                   cross_product_3d(surface.normal_at(mesh.vertices[v]),
                                    all[f].normal)
                     .norm());
      return greatest_sine < tangent_fraction * link.angle;
    };
    return !bends.empty() &&
           std::all_of(bends.begin(), bends.end(), is_tangent);
  }

  void
  Facets::unlink(const unsigned int f, const Link link)
  {
    for (const unsigned int g : {f, link.facet})
      links[g].erase(links[g].begin() +
                     (link_at(g, link.side) - links[g].data()));
  }

  void
  Facets::fix_planes(const std::vector<FlatPart>                 &parts,
                     const std::function<bool(const FlatPart &)> &is_plane)
  {
    // All parts are judged before any changes, so their order does not matter.
    std::vector<unsigned int> fixed;
    for (const FlatPart &part : parts)
      if (is_plane(part))
        fixed.insert(fixed.end(), part.begin(), part.end());
    for (const unsigned int f : fixed)
      {
        is_chosen[f] = false;
        while (!links[f].empty())
          unlink(f, links[f].back());
      }
  }
} // namespace monofsi
