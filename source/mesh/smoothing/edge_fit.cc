#include <monofsi/mesh/smoothing/edge_fit.h>
#include <monofsi/mesh/smoothing/surface_fit.h>

#include <Eigen/Eigenvalues>

#include <set>

namespace monofsi
{
  namespace
  {
    /// The vertices of the second ring count this much. They matter only where
    /// those of the first ring leave the surface open.
    constexpr double second_ring_weight = 1e-3;

    /// Two edges that turn by less than this many radians lie on one line. It
    /// is what a file with six digits can resolve on a fine mesh.
    constexpr double line_angle = 1e-3;

    /// The facets round an edge. The first ring touches the edge's ends, and
    /// the second ring touches the first. The second includes the first.
    class Neighborhood
    {
    public:
      Neighborhood(const Facets                    &facets,
                   const unsigned int               f,
                   const VertexPair                &edge,
                   const std::vector<unsigned int> &left_out)
        : facets(facets)
        , facet(f)
        , edge(edge)
        , from(facets.mesh.vertices[edge.first])
        , to(facets.mesh.vertices[edge.second])
      {
        std::set<unsigned int> known   = {edge.first, edge.second};
        const auto             touches = [&](const unsigned int g) {
          const CoarseMesh::Corners &corners = facets.all[g].corners;
          return std::count(left_out.begin(), left_out.end(), g) == 0 &&
                 std::any_of(corners.begin(),
                             corners.end(),
                             [&](unsigned int v) {
                               return known.count(v) > 0;
                             });
        };
        for (const unsigned int k : {0, 1})
          {
            rings[k] = facets.reach(f, touches);
            for (const unsigned int g : rings[k])
              for (const unsigned int v : facets.all[g].corners)
                if (known.insert(v).second)
                  points.push_back(
                    {facets.mesh.vertices[v], k == 0 ? 1 : second_ring_weight});
          }
      }

      LocalSurface
      fit(const std::optional<KnownChord> &known) const
      {
        // We start from the plane halfway between the facets at the edge.
        Vector3 normal = facets.all[facet].normal;
        if (facets.mesh.dim == 3 && edge != facets.all[facet].diagonal)
          {
            Vector3 across = facets.inward(facet, edge);
            if (const Facets::Link *link = link_at(facet, edge))
              across -= facets.inward(link->facet, edge);
            normal = cross_product_3d(to - from, across);
          }
        return fit_surface(LocalSurface::plane(from, to, normal),
                           points,
                           known);
      }

      /// A direction in which the surface does not curve, if we know one.
      std::optional<KnownChord>
      straight_chord() const
      {
        if (facets.mesh.dim == 2)
          return std::nullopt;
        if (lies_on_a_line() || crosses_a_strip())
          return KnownChord{to - from, {}};
        if (is_strip())
          return KnownChord{mean_fold_direction(), {}};
        return std::nullopt;
      }

    private:
      /// The link across a side of facet @p g, if it stays in the
      /// neighbourhood.
      const Facets::Link *
      link_at(const unsigned int g, const VertexPair &side) const
      {
        const Facets::Link *link = facets.link_at(g, side);
        return link != nullptr &&
                   std::count(rings[1].begin(), rings[1].end(), link->facet) >
                     0 ?
                 link :
                 nullptr;
      }

      /// Whether the next vertex continues the edge in a straight line. Such an
      /// edge stays straight even if the surface curves beyond its other end.
      bool
      lies_on_a_line() const
      {
        return std::any_of(
          points.begin(), points.end(), [&](const FitPoint &p) {
            const Vector3 onward =
              p.position -
              (distance(p.position, from) < distance(p.position, to) ? from :
                                                                       to);
            return p.weight == 1 &&
                   cross_product_3d(onward, to - from).norm() <
                     line_angle * onward.norm() * distance(from, to);
          });
      }

      /// Whether the edge leads from rim to rim across a row of quadrilaterals.
      /// Nothing lies beyond its ends, so nothing says that it is curved.
      bool
      crosses_a_strip() const
      {
        const auto crosses = [&](const unsigned int g) {
          const std::vector<VertexPair> &sides = facets.all[g].sides;
          const auto                     k =
            std::find(sides.begin(), sides.end(), edge) - sides.begin();
          return sides.size() == 4 &&
                 link_at(g, sides[(k + 1) % 4]) == nullptr &&
                 link_at(g, sides[(k + 3) % 4]) == nullptr;
        };
        const Facets::Link *link = link_at(facet, edge);
        return crosses(facet) && (link == nullptr || crosses(link->facet));
      }

      /// Whether the surface is one cell wide here: its facets form a row, and
      /// all vertices of the first ring lie on its rim. Two rows of vertices
      /// leave the curvature across a strip open, as two circles lie on a
      /// cylinder and on a sphere too.
      bool
      is_strip() const
      {
        const auto is_chosen_alike = [&](const Facets::Link &link) {
          return facets.is_chosen[link.facet] == facets.is_chosen[facet];
        };
        std::set<unsigned int> on_rim;
        for (const unsigned int g : rings[1])
          {
            const std::vector<Facets::Link> &links = facets.links[g];
            if (std::count_if(links.begin(), links.end(), is_chosen_alike) > 2)
              return false;
            for (const VertexPair &side : facets.all[g].sides)
              if (link_at(g, side) == nullptr)
                on_rim.insert({side.first, side.second});
          }
        for (const unsigned int g : rings[0])
          for (const unsigned int v : facets.all[g].corners)
            if (on_rim.count(v) == 0)
              return false;
        return true;
      }

      /// The linked sides of facet @p g, as vectors whose lengths are the
      /// angles there. The two sides of a triangle that cross a strip slant in
      /// opposite ways, so they are added up, pointing away from their common
      /// vertex.
      std::vector<Vector3>
      folds_of(const unsigned int g) const
      {
        const CoarseMesh::Corners &corners = facets.all[g].corners;
        std::vector<Vector3>       folds;
        for (unsigned int k = 0; k < corners.size(); ++k)
          if (const Facets::Link *link = link_at(g, facets.all[g].sides[k]))
            {
              const Vector3 along =
                facets.mesh.vertices[corners[(k + 1) % corners.size()]] -
                facets.mesh.vertices[corners[k]];
              folds.emplace_back(link->angle / along.norm() * along);
            }

        // On the way round, one side leads to that vertex and the other away.
        if (corners.size() == 3 && folds.size() == 2)
          return {folds[0] - folds[1]};
        return folds;
      }

      /// The direction of the lines along which a strip is folded, as a vector
      /// of the edge's length. It is the principal axis of the first ring's
      /// folds, which ignores their signs.
      Vector3
      mean_fold_direction() const
      {
        Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
        for (const unsigned int g : rings[0])
          for (const Vector3 &fold : folds_of(g))
            {
              const Eigen::Vector3d column(fold[0], fold[1], fold[2]);
              moments += column * column.transpose();
            }
        const Eigen::Vector3d axis =
          Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(moments)
            .eigenvectors()
            .col(2);
        return distance(from, to) * Vector3(axis[0], axis[1], axis[2]);
      }

      const Facets                            &facets;
      const unsigned int                       facet;
      const VertexPair                         edge;
      const Vector3                            from, to;
      std::array<std::vector<unsigned int>, 2> rings;
      std::vector<FitPoint>                    points;
    };
  } // namespace

  LocalSurface
  fit_at_edge(const Facets                    &facets,
              const unsigned int               f,
              const VertexPair                &edge,
              const std::vector<unsigned int> &left_out)
  {
    const Neighborhood neighborhood(facets, f, edge, left_out);
    return neighborhood.fit(neighborhood.straight_chord());
  }

  LocalSurface
  fit_at_diagonal(const Facets      &facets,
                  const unsigned int f,
                  const Vector3     &bulge)
  {
    const VertexPair &diagonal = *facets.all[f].diagonal;
    const Vector3     span     = facets.mesh.vertices[diagonal.second] -
                         facets.mesh.vertices[diagonal.first];
    return Neighborhood(facets, f, diagonal, {}).fit(KnownChord{span, bulge});
  }
} // namespace monofsi
