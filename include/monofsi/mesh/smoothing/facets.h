#pragma once

#include <monofsi/mesh/creases.h>
#include <monofsi/mesh/smoothing/facet_list.h>

namespace monofsi
{
  /// Facets that turn by less than this lie in one plane. The margin is for
  /// files that round their coordinates.
  inline constexpr double plane_angle = degrees(0.5);

  /// The facets of a mesh, which of them continue each other, and which are
  /// parts of planes. None of this depends on the mesh's numbering, position or
  /// units.
  class Facets
  {
  public:
    /// A side across which a facet passes into another without a sharp edge.
    /// The link is a *bend* unless the two lie in one plane.
    struct Link
    {
      unsigned int facet;
      VertexPair   side;
      double       angle;
      bool         is_bend = true;
    };

    Facets(const CoarseMesh &mesh, const SurfaceChoice &choice);

    /// The link across a side of facet @p f, or null.
    const Link *
    link_at(unsigned int f, const VertexPair &side) const;

    /// The facets that one reaches from @p first along links to facets that are
    /// @p allowed, and that are chosen if and only if the first is.
    std::vector<unsigned int>
    reach(unsigned int                             first,
          const std::function<bool(unsigned int)> &allowed) const;

    /// The unit vector that leads from a side into facet @p f, at right angles
    /// to the side.
    Vector3
    inward(unsigned int f, const VertexPair &side) const;

    /// The greatest distance of some facet's corners from the line of a side.
    double
    width(unsigned int f, const VertexPair &side) const;

    const CoarseMesh        &mesh;
    const std::vector<Facet> all;

    /// By facet: whether it is to be curved. A facet that has its true shape is
    /// never chosen, and has no links. It is curved already, or part of a
    /// plane.
    std::vector<bool> is_chosen;

    std::vector<std::vector<Link>> links;

  private:
    /// Flat parts are the largest sets of linked facets with no bend between.
    using FlatPart = std::vector<unsigned int>;

    void
    find_links(double sharp_angle);

    /// Also sets Link::is_bend.
    std::vector<FlatPart>
    find_flat_parts();

    /// Divides some facets into the sets that hang together by links of less
    /// than the angle @p limit, and marks their other links as bends.
    std::vector<FlatPart>
    divide(const FlatPart &part, double limit);

    /// Whether no facet's normal is further than @p limit from their mean.
    bool
    is_flat(const FlatPart &part, double limit) const;

    void
    unlink_unlike_widths(const std::vector<FlatPart> &parts);

    /// The links, each with its own facet, at which a flat part bends into the
    /// rest of its own surface.
    std::vector<std::pair<unsigned int, Link>>
    bends_of(const FlatPart &part) const;

    bool
    has_inner_vertex(const FlatPart &part) const;

    bool
    reaches_beyond_its_bends(const FlatPart &part) const;

    bool
    is_tangent_to_its_neighbors(const FlatPart &part) const;

    void
    unlink(unsigned int f, Link link);

    /// Takes each part for which @p is_plane holds out of its surface.
    void
    fix_planes(const std::vector<FlatPart>                 &parts,
               const std::function<bool(const FlatPart &)> &is_plane);
  };
} // namespace monofsi
