#pragma once

#include <monofsi/mesh/box.h>
#include <monofsi/mesh/coarse_mesh.h>

namespace monofsi
{
  /// The map from the unit cell to one cell of a CoarseMesh.
  class CellShape
  {
  public:
    /// Row k is the map's derivative along axis k of the unit cell. In 2D the
    /// third is the unit vector along z, so that one set of formulas serves
    /// both dimensions.
    using Tangents = Tensor<2, 3>;

    CellShape(const CoarseMesh &mesh, unsigned int cell);

    /// For a cell that is in no mesh yet. Its @p nodes must outlive the shape.
    CellShape(const UnitCell &unit, const Vector3 *nodes)
      : unit(unit)
      , nodes(nodes)
    {}

    Vector3
    position(const Vector3 &reference) const;

    /// At the point where the shape functions were evaluated.
    Tangents
    tangents(const UnitCell::Shapes &shapes) const;

    Tangents
    tangents(const UnitCell::Slopes &slopes) const;

    /// The outward normal of a face, times the ratio of its area to that of the
    /// unit face. The @p shapes are those of the unit face.
    Vector3
    area_vector(unsigned int face, const UnitCell::Shapes &shapes) const;

    /// The range of UnitCell::scaled_jacobian(), on points all over the cell.
    std::pair<double, double>
    scaled_jacobian_range() const;

    /// The least and the greatest distance from a face to the far side.
    std::pair<double, double>
    width_range() const;

    /// A box that holds the whole cell, however its faces bulge.
    Box
    bounding_box() const;

    /// The point of the unit cell that maps to @p x. For a point outside the
    /// cell it is one that maps near @p x.
    Vector3
    invert(const Vector3 &x) const;

  private:
    Vector3
    apply(const Stencil &stencil) const;

    const UnitCell &unit;
    const Vector3  *nodes;
  };

} // namespace monofsi
