#include <monofsi/mesh/smoothing/edge_bulges.h>
#include <monofsi/mesh/smoothing/edge_fit.h>

#include <Eigen/Eigenvalues>

namespace monofsi
{
  namespace
  {
    /// A plane on which a smoothed surface ends may be this uneven. Planes of
    /// symmetry are accepted with up to 8 degrees, and are flattened later.
    constexpr double uneven_plane_angle = degrees(10);

    /// Where two surfaces meet at an angle phi, their common edge moves by
    /// 1/sin(phi) times the error of either. From this sine on, which is that
    /// of 14 degrees, it follows them less, and not at all if they are tangent.
    constexpr double least_sine = 0.25;

    /// A polygon that turns by less than this may stand for a curve.
    constexpr double gentle_border_angle = degrees(55);

    /// The bulge b that puts an edge on all of some @p surfaces. For each, with
    /// the normal n and its own bulge s, that asks for n . b = n . s. We solve
    /// this by least squares among the directions onto which @p freedom
    /// projects.
    Vector3
    bulge_onto(const std::vector<LocalSurface> &surfaces,
               const Tensor<2, 3>              &freedom)
    {
      Eigen::Matrix3d matrix = Eigen::Matrix3d::Zero();
      Eigen::Vector3d rhs    = Eigen::Vector3d::Zero();
      for (const LocalSurface &surface : surfaces)
        {
          const Vector3 normal = surface.normal_at(surface.center),
                        free   = freedom * normal;
          const Eigen::Vector3d row(free[0], free[1], free[2]);
          matrix += row * row.transpose();
          rhs += (normal * surface.bulge()) * row;
        }
      const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(matrix);
      const Eigen::Vector3d                                bulge =
        solver.eigenvectors() * (solver.eigenvectors().transpose() * rhs)
                                  .cwiseQuotient(solver.eigenvalues().cwiseMax(
                                    least_sine * least_sine));
      return freedom * Vector3(bulge[0], bulge[1], bulge[2]);
    }
  } // namespace

  EdgeBulges::EdgeBulges(const Facets    &facets,
                         const MeshEdges &edges,
                         const bool       has_diagonals)
    : facets(facets)
    , edges(edges)
    , has_diagonals(has_diagonals)
    , is_straight_border(edges.size())
  {
    for (unsigned int f = 0; f < facets.all.size(); ++f)
      for (const unsigned int e : edges_of(f))
        facets_at[e].push_back(f);
    if (facets.mesh.dim == 3)
      find_straight_borders();
  }

  std::vector<unsigned int>
  EdgeBulges::edges_of(const unsigned int f) const
  {
    std::vector<unsigned int> list;
    for (const VertexPair &edge : facets.all[f].edges)
      list.push_back(edges.index(edge));
    if (const auto &diagonal = facets.all[f].diagonal;
        diagonal && has_diagonals)
      list.push_back(edges.index(*diagonal));
    return list;
  }

  bool
  EdgeBulges::is_border(const unsigned int e) const
  {
    const std::vector<unsigned int> &meeting = facets_at.at(e);
    return std::any_of(meeting.begin(), meeting.end(), [&](unsigned int f) {
      return facets.all[f].surfaces != facets.all[meeting[0]].surfaces;
    });
  }

  /// Two named surfaces may lie in one plane. If the border between them is a
  /// polygon that stands for a curve, as between the ends of a wall's layers,
  /// it may follow the smoothed surface beside it. Any other border stays
  /// straight.
  void
  EdgeBulges::find_straight_borders()
  {
    std::map<unsigned int, std::vector<unsigned int>> borders_at;
    for (const auto &entry : facets_at)
      if (const unsigned int e = entry.first; is_border(e))
        for (const unsigned int v : {edges[e].first, edges[e].second})
          borders_at[v].push_back(e);

    // The least angle by which the border turns at either end of each edge.
    std::map<unsigned int, double> least_angles;
    for (const auto &[v, borders] : borders_at)
      for (const unsigned int e : borders)
        for (const unsigned int next : borders)
          {
            const Vector3 &x    = facets.mesh.vertices[v];
            const Vector3  back = x - edges.middle(e),
                          on    = edges.middle(next) - x;
            double &least = least_angles.try_emplace(e, M_PI).first->second;
            least         = std::min(
              least, std::atan2(cross_product_3d(back, on).norm(), back * on));
          }
    for (const auto &[e, angle] : least_angles)
      is_straight_border[e] =
        angle < plane_angle || angle > gentle_border_angle;
  }

  Tensor<2, 3>
  EdgeBulges::freedom(const unsigned int               e,
                      const std::vector<unsigned int> &kept,
                      const double                     tolerance) const
  {
    // Two different planes leave an edge no room, and nor does its own curve.
    Vector3 sum;
    for (const unsigned int f : kept)
      {
        const Facet &facet = facets.all[f];
        if (facet.is_curved && edges.is_curved(e))
          return {};
        for (const unsigned int g : kept)
          if (cross_product_3d(facet.normal, facets.all[g].normal).norm() >
              std::sin(tolerance))
            return {};
        sum += sum * facet.normal < 0 ? Vector3(-facet.normal) : facet.normal;
      }

    Tensor<2, 3> projection;
    for (unsigned int k = 0; k < facets.mesh.dim; ++k)
      projection[k][k] = 1;
    if (!kept.empty())
      projection -= outer_product(sum, sum) / sum.norm_square();
    return projection;
  }

  Vector3
  EdgeBulges::allowed_part(const unsigned int e, const Vector3 &bulge) const
  {
    if (is_free(e))
      return bulge;
    if (is_straight_border[e] || facets.mesh.dim == 2)
      return {};
    return freedom(e, facets_at.at(e), plane_angle) * bulge;
  }

  FittedEdge
  EdgeBulges::fit_edge(const unsigned int e) const
  {
    FittedEdge                fitted{e, {}, {}};
    std::vector<unsigned int> kept;
    for (const unsigned int f : facets_at.at(e))
      {
        // Two linked facets have one surface. If only one of them is chosen,
        // the other continues its curved surface, and so cannot hold the edge.
        const Facets::Link *link = facets.link_at(f, edges[e]);
        const bool          joins_chosen =
          link != nullptr && facets.is_chosen[link->facet];
        if (facets.is_chosen[f] && !(joins_chosen && link->facet < f))
          fitted.surfaces.push_back(fit_at_edge(facets, f, edges[e]));
        else if (!joins_chosen)
          kept.push_back(f);
      }
    fitted.bulge =
      bulge_onto(fitted.surfaces, freedom(e, kept, uneven_plane_angle));
    return fitted;
  }

  /// A diagonal goes through the centre of the curved quadrilateral, whichever
  /// diagonal it is. That centre lies at the mean of the corners, plus half the
  /// sum of the edges' bulges.
  FittedEdge
  EdgeBulges::fit_diagonal(const unsigned int f,
                           const Vector3     &sum_of_bulges) const
  {
    const Facet       &facet      = facets.all[f];
    const unsigned int e          = edges.index(*facet.diagonal);
    const auto         bulge_from = [&](const Vector3 &x) -> Vector3 {
      return sum_of_bulges / 2 +
             (facet.center - x) * facet.normal * facet.normal;
    };
    return {e,
            bulge_from(edges.middle_node(e)),
            {fit_at_diagonal(facets, f, bulge_from(edges.middle(e)))}};
  }

  std::vector<FittedEdge>
  EdgeBulges::fit() const
  {
    std::vector<FittedEdge>             fitted;
    std::map<unsigned int, std::size_t> places;
    for (unsigned int f = 0; f < facets.all.size(); ++f)
      if (facets.is_chosen[f])
        {
          const std::vector<unsigned int> list = edges_of(f);
          Vector3                         sum;
          double                          size = 0;
          for (const unsigned int e : list)
            {
              if (places.try_emplace(e, fitted.size()).second)
                fitted.push_back(edges[e] == facets.all[f].diagonal ?
                                   fit_diagonal(f, sum) :
                                   fit_edge(e));
              sum += fitted[places[e]].bulge;
              size = std::max(size, fitted[places[e]].bulge.norm());
            }
          for (const unsigned int e : list)
            fitted[places[e]].size = std::max(fitted[places[e]].size, size);
        }
    return fitted;
  }
} // namespace monofsi
