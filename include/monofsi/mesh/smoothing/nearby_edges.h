#pragma once

#include <monofsi/mesh/smoothing/edge_bulges.h>

namespace monofsi
{
  /// The edges that lie near a smoothed surface. They must follow it, or a thin
  /// cell between them and the surface would fold.
  ///
  /// Each follows the fitted edge that is nearest to it. In a regular mesh
  /// several are equally near, and then it takes their mean.
  class NearbyEdges
  {
  public:
    NearbyEdges(const MeshEdges &edges, std::vector<FittedEdge> fitted);

    /// The bulge with which an edge runs parallel to the surface. It fades with
    /// the distance, and is zero for an edge that is not near.
    Vector3
    parallel_bulge(unsigned int e) const;

    /// Whether a facet runs parallel to the surface, at a distance that is
    /// small beside the surface's radius.
    bool
    is_across_a_thin_wall(const Facet &facet) const;

    const std::vector<FittedEdge> fitted;

  private:
    /// A fitted edge, by its place in `fitted`, as seen from another edge.
    struct Source
    {
      unsigned int index;
      double       distance;
    };

    /// Adds a source to those of an edge, unless it is too far or known
    /// already.
    bool
    offer(unsigned int e, unsigned int index);

    /// The weighted mean of `value(fitted edge, surface)` over the sources of
    /// an edge, which must have some.
    template <typename Value>
    auto
    mean_over_sources(unsigned int e, const Value &value) const;

    const MeshEdges &edges;

    /// By edge, with the nearest first.
    std::vector<std::vector<Source>> sources;
  };
} // namespace monofsi
