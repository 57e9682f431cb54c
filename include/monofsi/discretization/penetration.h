#pragma once

#include <monofsi/discretization/level.h>
#include <monofsi/mesh/box_tree.h>

#include <optional>

namespace monofsi
{
  /// Finds a solid that has passed through a wall or a plane of symmetry. The
  /// equations have no contact, so nothing else would stop it. Where fluid
  /// fills the gap, its cells fold first; this class also sees the *dry* faces,
  /// those on the boundary of the mesh.
  ///
  /// A plane of symmetry reaches beyond its faces, since the mirror image of
  /// the solid lies on its other side. That cannot be meant if the undeformed
  /// solid is on both sides already, as beside a step. Then only the plane's
  /// faces count, as those of a wall do.
  template <int dim>
  class PenetrationCheck
  {
  public:
    explicit PenetrationCheck(const Level<dim> &level);

    struct Penetration
    {
      /// "the solid passes through 'Boundary top', at ..."
      std::string description;

      /// Whether the plane may be meant as a roller that supports only a part
      /// of the solid's flat side, so that the rest may sag below it. The other
      /// reading of the same input is half of a crack.
      bool may_be_meant;
    };

    /// For the displacement in @p y, which needs its ghost entries. All ranks
    /// must call it, and get the same result.
    std::optional<Penetration>
    find(const Vector &y) const;

  private:
    /// A plane of symmetry that bounds one body of the solid.
    struct HalfSpace
    {
      const SymmetryPlane *plane;
      int                  body;
      bool                 may_be_roller;
    };

    /// A flat piece of a wall: a line in 2D, and a triangle in 3D.
    struct Facet
    {
      CellFace                 face;
      std::array<Vector3, dim> corners;
    };

    /// What a face of the solid has passed through, and where.
    struct Crossing
    {
      CellFace obstacle;
      Vector3  point;
      bool     may_be_meant;
    };

    void
    find_half_spaces();

    void
    find_facets();

    /// @p nodes are the moved nodes of the face. A node that is no further than
    /// @p tolerance beyond an obstacle only touches it.
    std::optional<Crossing>
    crossing_of_plane(const typename Level<dim>::Face &face,
                      const PerNode<dim - 1, Vector3> &nodes,
                      double                           tolerance) const;

    std::optional<Crossing>
    crossing_of_wall(const typename Level<dim>::Face &face,
                     const PerNode<dim - 1, Vector3> &nodes,
                     double                           tolerance) const;

    const Level<dim> &level;

    /// For each coarse cell, the body of solid that it belongs to, or -1.
    const std::vector<int> body;

    /// Whether any rank has faces to examine.
    bool is_needed = false;

    /// This rank's dry faces that are free to move.
    std::vector<typename Level<dim>::Face> dry_faces;

    std::vector<HalfSpace> half_spaces;
    std::vector<Facet>     facets;
    std::optional<BoxTree> facet_tree;
  };
} // namespace monofsi
