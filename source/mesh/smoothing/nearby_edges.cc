#include <monofsi/mesh/smoothing/nearby_edges.h>

namespace monofsi
{
  namespace
  {
    /// A source counts if it is at most this many times as far as the nearest.
    /// Its weight falls to zero on the way, so rounding never decides a tie.
    constexpr double tie_ratio = 1.01;

    /// A bulge cannot harm a cell that is this many times as deep.
    constexpr double harmless_depth = 100;

    /// An edge follows in full up to the first distance from the surface, and
    /// not at all from the second on. Both are in units of its own length:
    /// cells that are about as thick as they are wide have room for the bulge.
    constexpr double full_depth = 0.7, fading_depth = 1.2;

    /// An edge that is much longer than the surface's own would get a bulge far
    /// beyond theirs. It is limited to this multiple of theirs.
    constexpr double greatest_bulge_ratio = 1.5;

    /// A wall is thin if it is no thicker than this fraction of its radius, and
    /// if its two sides are parallel to within this angle. The first covers
    /// arteries, which have about 0.1 to 0.3.
    constexpr double thin_wall_fraction = 0.35, parallel_angle = degrees(29);
  } // namespace

  NearbyEdges::NearbyEdges(const MeshEdges &edges, std::vector<FittedEdge> list)
    : fitted(std::move(list))
    , edges(edges)
    , sources(edges.size())
  {
    // Each round hands the sources on by one element, so they never cross a gap
    // in the mesh. An edge passes on only those that it still has at the end of
    // a round, which makes the result independent of the edges' order.
    using News = std::vector<std::pair<unsigned int, unsigned int>>;
    News news;
    for (unsigned int index = 0; index < fitted.size(); ++index)
      {
        sources[fitted[index].edge] = {{index, 0}};
        news.emplace_back(fitted[index].edge, index);
      }
    while (!news.empty())
      {
        News accepted;
        for (const auto &[e, index] : news)
          for (const unsigned int element : edges.elements_at(e))
            for (const unsigned int next : edges.of_element(element))
              if (offer(next, index))
                accepted.emplace_back(next, index);

        news.clear();
        for (const auto &[e, index] : accepted)
          for (const Source &source : sources[e])
            if (source.index == index)
              news.emplace_back(e, index);
      }
  }

  bool
  NearbyEdges::offer(const unsigned int e, const unsigned int index)
  {
    std::vector<Source> &list = sources[e];
    const Source         offered{
      index, distance(edges.middle(e), fitted[index].surfaces[0].center)};
    const auto is_too_far = [&](const Source &source) {
      return source.distance > tie_ratio * list[0].distance;
    };
    if (offered.distance >= harmless_depth * fitted[index].size ||
        (!list.empty() && is_too_far(offered)) ||
        std::any_of(list.begin(), list.end(), [&](const Source &source) {
          return source.index == index;
        }))
      return false;

    list.push_back(offered);
    if (offered.distance < list[0].distance)
      std::swap(list.front(), list.back());
    list.erase(std::remove_if(list.begin() + 1, list.end(), is_too_far),
               list.end());
    return true;
  }

  template <typename Value>
  auto
  NearbyEdges::mean_over_sources(const unsigned int e, const Value &value) const
  {
    const double                               least = sources[e][0].distance;
    decltype(value(fitted[0], LocalSurface())) sum{};
    double                                     weights = 0;
    for (const Source &source : sources[e])
      for (const LocalSurface &surface : fitted[source.index].surfaces)
        {
          const double weight =
            tie_ratio - (least > 0 ? source.distance / least : 1);
          sum += weight * value(fitted[source.index], surface);
          weights += weight;
        }
    return sum / weights;
  }

  Vector3
  NearbyEdges::parallel_bulge(const unsigned int e) const
  {
    if (sources[e].empty())
      return {};
    const Vector3 middle = edges.middle(e), span = edges.span(e);
    const double  depth = sources[e][0].distance / span.norm();
    const double  fading =
      std::clamp((fading_depth - depth) / (fading_depth - full_depth), 0., 1.);
    return fading *
           mean_over_sources(
             e, [&](const FittedEdge &source, const LocalSurface &surface) {
               Vector3 bulge = surface.bulge_beside(middle, span);
               if (const double limit = greatest_bulge_ratio * source.size;
                   bulge.norm() > limit)
                 bulge *= limit / bulge.norm();
               return bulge;
             });
  }

  bool
  NearbyEdges::is_across_a_thin_wall(const Facet &facet) const
  {
    const auto cosine = [&](const FittedEdge &, const LocalSurface &surface) {
      return std::abs(surface.normal_at(facet.center) * facet.normal);
    };
    for (const VertexPair &edge : facet.edges)
      {
        const unsigned int e                     = edges.index(edge);
        const auto         thickness_over_radius = [&](const FittedEdge &,
                                               const LocalSurface &surface) {
          return std::abs((edges.middle(e) - surface.center) *
                          surface.normal_at(facet.center)) *
                 surface.curvature();
        };
        if (sources[e].empty() ||
            mean_over_sources(e, cosine) < std::cos(parallel_angle) ||
            mean_over_sources(e, thickness_over_radius) > thin_wall_fraction)
          return false;
      }
    return true;
  }
} // namespace monofsi
