#pragma once

#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/mesh/smoothing/local_surface.h>
#include <monofsi/mesh/smoothing/mesh_edges.h>

namespace monofsi::smoothing_method_1
{
  /// The faces that give a mesh its shape, and which of them continue each
  /// other.
  class Facets
  {
  public:
    using Edge = MeshEdges::Edge;

    struct Facet
    {
      CellFace          face;
      Vector3           normal;
      std::vector<Edge> edges;

      /// Whether it is to be curved. None is that has its true shape, as part
      /// of a plane or by being curved already.
      bool is_chosen = false, is_fixed = false;

      /// The facets into which it passes without a sharp edge.
      std::vector<unsigned int> links = {};
    };

    /// Takes the boundary, the faces between different @p materials, and the @p
    /// chosen faces.
    Facets(const CoarseMesh                &mesh,
           const MeshEdges                 &edges,
           const std::vector<CellFace>     &chosen,
           const std::vector<unsigned int> &materials,
           double                           sharp_angle);

    /// The facets that one reaches from @p first along links, and that are
    /// chosen if it is, and only then.
    std::vector<unsigned int>
    patch_of(unsigned int first) const;

    /// Fits to the vertices near an edge of a chosen facet, on that facet's
    /// side of any sharp edge.
    LocalSurface
    fit(unsigned int facet, const Edge &edge) const;

    std::vector<Facet>                all;
    std::multimap<Edge, unsigned int> at_edge;

  private:
    /// Where two facets meet: an edge, or in 2D a vertex twice.
    struct Joint
    {
      Edge         ends;
      unsigned int first, second;
      double       angle;
    };

    std::vector<Edge>
    sides_of(const Facet &facet) const;

    /// From a side of a facet to its middle, at right angles to the side.
    Vector3
    across(const Facet &facet, const Edge &side) const;

    std::vector<Joint>
    find_joints() const;

    void
    find_planes(const std::vector<Joint> &joints);

    /// What one reaches from @p first along links to facets that are @p
    /// allowed.
    std::vector<unsigned int>
    reach(unsigned int                              first,
          const std::function<bool(const Facet &)> &allowed) const;

    const CoarseMesh &mesh;
  };
} // namespace monofsi::smoothing_method_1
