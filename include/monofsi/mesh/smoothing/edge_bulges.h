#pragma once

#include <monofsi/mesh/smoothing/facets.h>
#include <monofsi/mesh/smoothing/local_surface.h>

namespace monofsi
{
  /// An edge of a chosen facet, with the bulge that puts it on the smooth
  /// surface.
  struct FittedEdge
  {
    /// Its index in MeshEdges.
    unsigned int edge;

    Vector3 bulge;

    /// One surface for each side of a sharp edge, and otherwise one.
    std::vector<LocalSurface> surfaces;

    /// The greatest bulge of any edge of the facets at it.
    double size = 0;
  };

  /// Finds how the edges of the facets may bulge. An edge must end up on the
  /// smooth surface of each chosen facet at it, and stay in the plane of each
  /// other one.
  class EdgeBulges
  {
  public:
    /// The diagonals of the facets count only if they are among the @p edges.
    EdgeBulges(const Facets    &facets,
               const MeshEdges &edges,
               bool             has_diagonals);

    /// The edges of all facets that are chosen now.
    std::vector<FittedEdge>
    fit() const;

    /// The part of a bulge that an edge of no chosen facet can have without
    /// changing the shape of any surface.
    Vector3
    allowed_part(unsigned int e, const Vector3 &bulge) const;

    /// Whether an edge lies on no facet.
    bool
    is_free(const unsigned int e) const
    {
      return facets_at.count(e) == 0;
    }

    /// The edges of a facet, its diagonal included, as indices in MeshEdges.
    std::vector<unsigned int>
    edges_of(unsigned int f) const;

  private:
    /// Projects onto the directions in which an edge can move while the facets
    /// that are @p kept stay in their planes.
    Tensor<2, 3>
    freedom(unsigned int                     e,
            const std::vector<unsigned int> &kept,
            double                           tolerance) const;

    FittedEdge
    fit_edge(unsigned int e) const;

    FittedEdge
    fit_diagonal(unsigned int f, const Vector3 &sum_of_bulges) const;

    /// Whether an edge parts facets of different named surfaces.
    bool
    is_border(unsigned int e) const;

    void
    find_straight_borders();

    const Facets    &facets;
    const MeshEdges &edges;
    const bool       has_diagonals;

    std::map<unsigned int, std::vector<unsigned int>> facets_at;

    /// By edge: whether it is a straight piece of a named surface's outline.
    std::vector<bool> is_straight_border;
  };
} // namespace monofsi
