#include <monofsi/mesh/creases.h>
#include <monofsi/mesh/smoothing/method_1/facets.h>
#include <monofsi/mesh/smoothing/method_1/method_1.h>

#include <queue>

namespace monofsi::smoothing_method_1
{
  namespace
  {
    /// Surfaces whose normals differ by less are taken for one, where they
    /// meet, and as parallel across a wall.
    const double parallel_cosine = std::cos(degrees(30));

    /// A wall is thin up to this share of its radius, unless it is so many
    /// times as thick as its faces bulge.
    constexpr double thin_share = 0.35, harmless_depth = 100;

    /// A surface through an edge, on which the edge's middle must end up.
    struct Demand
    {
      Vector3 normal, bulge;
    };

    /// The bulge that meets @p demands, of which the earlier ones win. With one
    /// demand it is as near as may be to @p wish.
    Vector3
    meet(const std::vector<Demand> &demands, const Vector3 &wish)
    {
      if (demands.empty())
        return wish;
      const auto &[n, bulge] = demands[0];
      for (const Demand &other : demands)
        if (const double cosine = other.normal * n;
            std::abs(cosine) < parallel_cosine)
          return bulge + (other.bulge - bulge) * other.normal /
                           (1 - cosine * cosine) * (other.normal - cosine * n);
      return bulge + wish - (wish * n) * n;
    }

    class Smoother
    {
    public:
      Smoother(const CoarseMesh &mesh, Facets &facets, const MeshEdges &edges)
        : mesh(mesh)
        , facets(facets)
        , edges(edges)
      {}

      /// Finds the bulge of each edge of the chosen facets, and the nearest of
      /// those edges for all others that lie close.
      void
      fit_and_spread()
      {
        sources.clear();
        nearest.assign(edges.size(), none);
        bulges.assign(edges.size(), {});
        for (auto at = facets.at_edge.begin(); at != facets.at_edge.end();
             at      = facets.at_edge.upper_bound(at->first))
          fit_edge(at->first);
        for (const Facets::Facet &facet : facets.all)
          for (const MeshEdges::Edge &edge : facet.edges)
            for (const MeshEdges::Edge &other : facet.edges)
              if (facet.is_chosen)
                {
                  double &size = sources[nearest[edges.index(edge)]].size;
                  size = std::max(size, bulges[edges.index(other)].norm());
                }
        spread();
      }

      /// Chooses the far sides of thin walls too. Returns how many facets they
      /// have.
      std::size_t
      choose_far_sides()
      {
        std::vector<bool>         seen(facets.all.size());
        std::vector<unsigned int> found;
        for (unsigned int f = 0; f < facets.all.size(); ++f)
          if (!seen[f] && !facets.all[f].is_chosen && !facets.all[f].is_fixed)
            {
              const std::vector<unsigned int> patch    = facets.patch_of(f);
              std::size_t                     n_across = 0;
              for (const unsigned int g : patch)
                {
                  seen[g] = true;
                  n_across += is_across_a_wall(facets.all[g]);
                }
              if (patch.size() > 1 && 2 * n_across > patch.size())
                found.insert(found.end(), patch.begin(), patch.end());
            }
        for (const unsigned int f : found)
          facets.all[f].is_chosen = true;
        return found.size();
      }

      /// For each edge. Those close to a curved surface follow it, or a thin
      /// cell between them would invert.
      std::vector<Vector3>
      all_bulges() const
      {
        std::vector<Vector3> result = bulges;
        for (unsigned int e = 0; e < edges.size(); ++e)
          if (nearest[e] != none && sources[nearest[e]].edge != e)
            {
              const Source &source = sources[nearest[e]];
              const Vector3 middle = edges.middle(e), span = edges.span(e);
              Vector3       wish = source.fit.bulge_beside(middle, span);
              const double  depth =
                distance(middle, source.fit.center) / span.norm();
              wish *= std::clamp(2.4 - 2 * depth, 0., 1.) *
                      std::min(1.5 * source.size / (wish.norm() + 1e-300), 1.);
              result[e] = meet(kept_surfaces(edges[e]), wish);
            }
        return result;
      }

    private:
      static constexpr unsigned int none =
        std::numeric_limits<unsigned int>::max();

      /// An edge of a chosen facet.
      struct Source
      {
        unsigned int edge;
        LocalSurface fit;
        double       size = 0; ///< The greatest bulge of the facets at it.
      };

      /// The facets at an edge that are not chosen. They stay in their planes.
      std::vector<Demand>
      kept_surfaces(const MeshEdges::Edge        &edge,
                    const std::optional<Vector3> &curved_normal = {}) const
      {
        std::vector<Demand> demands;
        for (auto [at, end] = facets.at_edge.equal_range(edge); at != end; ++at)
          if (const Facets::Facet &facet = facets.all[at->second];
              !facet.is_chosen)
            {
              // A facet that continues the curved surface cannot hold the edge.
              const bool continues =
                curved_normal && !facet.is_fixed &&
                std::abs(facet.normal * *curved_normal) > parallel_cosine;
              if (!continues)
                demands.push_back({facet.normal, {}});
            }
        return demands;
      }

      void
      fit_edge(const MeshEdges::Edge &edge)
      {
        const unsigned int        e = edges.index(edge);
        std::vector<Demand>       demands;
        std::vector<unsigned int> fitted;
        for (auto [at, end] = facets.at_edge.equal_range(edge); at != end; ++at)
          if (const Facets::Facet &facet = facets.all[at->second];
              facet.is_chosen &&
              std::find_first_of(fitted.begin(),
                                 fitted.end(),
                                 facet.links.begin(),
                                 facet.links.end()) == fitted.end())
            {
              const LocalSurface fit    = facets.fit(at->second, edge);
              const Vector3      normal = fit.normal_at(fit.center);
              if (fitted.empty())
                {
                  nearest[e] = sources.size();
                  sources.push_back({e, fit});
                  demands = kept_surfaces(edge, normal);
                }
              fitted.push_back(at->second);
              demands.push_back({normal, fit.bulge()});
            }
        bulges[e] = meet(demands, {});
      }

      /// Hands each source on from cell to cell, to the edges to which it is
      /// nearest.
      void
      spread()
      {
        using Offer = std::tuple<double, unsigned int, unsigned int>;
        std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers;
        std::vector<double> gaps(edges.size(),
                                 std::numeric_limits<double>::max());
        for (unsigned int s = 0; s < sources.size(); ++s)
          offers.emplace(gaps[sources[s].edge] = 0, sources[s].edge, s);

        for (; !offers.empty();)
          {
            const auto [gap, e, s] = offers.top();
            offers.pop();
            if (gap > gaps[e])
              continue;
            nearest[e] = s;
            for (const unsigned int cell : edges.elements_at(e))
              for (const unsigned int next : edges.of_element(cell))
                if (const double d =
                      distance(edges.middle(next), sources[s].fit.center);
                    d < gaps[next] && d < harmless_depth * sources[s].size)
                  offers.emplace(gaps[next] = d, next, s);
          }
      }

      bool
      is_across_a_wall(const Facets::Facet &facet) const
      {
        return std::all_of(
          facet.edges.begin(),
          facet.edges.end(),
          [&](const MeshEdges::Edge &edge) {
            const unsigned int e = edges.index(edge);
            if (nearest[e] == none)
              return false;
            const LocalSurface &fit    = sources[nearest[e]].fit;
            const Vector3       normal = fit.normal_at(mesh.center(facet.face)),
                          way          = edges.middle(e) - fit.center;
            return std::abs(normal * facet.normal) > parallel_cosine &&
                   std::abs(way * normal) * fit.curvature() < thin_share;
          });
      }

      const CoarseMesh   &mesh;
      Facets             &facets;
      const MeshEdges    &edges;
      std::vector<Source> sources;

      /// By edge: its place in `sources` or the nearest one's, and a source's
      /// bulge.
      std::vector<unsigned int> nearest;
      std::vector<Vector3>      bulges;
    };
  } // namespace

  Bulges
  smooth_surfaces(CoarseMesh                      &mesh,
                  const std::vector<CellFace>     &faces,
                  const std::vector<unsigned int> &materials,
                  const double                     sharp_angle)
  {
    const MeshEdges edges(mesh, false);
    Facets          facets(mesh, edges, faces, materials, sharp_angle);
    Smoother        smoother(mesh, facets, edges);
    do
      smoother.fit_and_spread();
    while (smoother.choose_far_sides() > 0);

    const std::vector<Vector3> wanted = smoother.all_bulges();
    std::vector<bool>          free(edges.size());
    for (unsigned int e = 0; e < edges.size(); ++e)
      free[e] = facets.at_edge.count(edges[e]) == 0;
    const std::vector<Vector3> made = bend_edges(mesh, edges, wanted, free);

    Bulges bulges;
    for (unsigned int e = 0; e < edges.size(); ++e)
      if (made[e].norm() > 0)
        bulges[edges[e]] = made[e];

    mesh.smoothing.method = 1;
    mesh.smoothing.summary =
      "The surfaces are smoothed as they were for the checkpoint, by an "
      "earlier method. A new run would get slightly different cells.";
    return bulges;
  }
} // namespace monofsi::smoothing_method_1
