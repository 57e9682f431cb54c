#include <monofsi/mesh/cell_shape.h>

namespace monofsi
{
  CellShape::CellShape(const CoarseMesh &mesh, const unsigned int cell)
    : unit(*mesh.unit)
    , nodes(&mesh.node(cell, 0))
  {}

  Vector3
  CellShape::apply(const Stencil &stencil) const
  {
    return stencil.apply([&](const unsigned int i) { return nodes[i]; });
  }

  Vector3
  CellShape::position(const Vector3 &reference) const
  {
    const auto values = unit.values(reference);
    Vector3    x;
    for (unsigned int i = 0; i < unit.nodes.size(); ++i)
      x += values[i] * nodes[i];
    return x;
  }

  CellShape::Tangents
  CellShape::tangents(const UnitCell::Shapes &shapes) const
  {
    Tangents result;
    for (unsigned int i = 0; i < unit.nodes.size(); ++i)
      result += outer_product(shapes.gradients[i], nodes[i]);
    if (unit.dim == 2)
      result[2] = Vector3::axis(2);
    return result;
  }

  CellShape::Tangents
  CellShape::tangents(const UnitCell::Slopes &slopes) const
  {
    Tangents result;
    for (unsigned int k = 0; k < 3; ++k)
      result[k] = k < unit.dim ? apply(slopes[k]) : Vector3::axis(k);
    return result;
  }

  Vector3
  CellShape::area_vector(const unsigned int      number,
                         const UnitCell::Shapes &shapes) const
  {
    const UnitCell::Face &face = unit.faces[number];
    Tangents              along;
    for (unsigned int i = 0; i < face.nodes.size(); ++i)
      along += outer_product(shapes.gradients[i], nodes[face.nodes[i]]);
    if (unit.dim == 2)
      along[1] = Vector3::axis(2);
    return face.orientation * cross_product_3d(along[0], along[1]);
  }

  std::pair<double, double>
  CellShape::scaled_jacobian_range() const
  {
    double least = 1, greatest = -1;
    for (const UnitCell::Slopes &slopes : unit.slopes_at_samples)
      {
        const double value = unit.scaled_jacobian(tangents(slopes));
        least              = std::min(least, value);
        greatest           = std::max(greatest, value);
      }
    return {least, greatest};
  }

  std::pair<double, double>
  CellShape::width_range() const
  {
    double least = Box::far, greatest = 0;
    for (const UnitCell::Face &face : unit.faces)
      {
        const double width = distance(nodes[face.center], nodes[face.far_node]);
        least              = std::min(least, width);
        greatest           = std::max(greatest, width);
      }
    return {least, greatest};
  }

  Box
  CellShape::bounding_box() const
  {
    // The cell with straight edges lies within the box of its vertices. Between
    // the nodes, the true cell departs from it by at most twice as much as at
    // them.
    Box     box;
    Vector3 bulge;
    for (unsigned int i = 0; i < unit.nodes.size(); ++i)
      {
        const Vector3 straight = apply(unit.nodes[i].between);
        box.include(straight);
        for (unsigned int k = 0; k < 3; ++k)
          bulge[k] = std::max(bulge[k], std::abs(nodes[i][k] - straight[k]));
      }
    return {box.lower - 2 * bulge, box.upper + 2 * bulge};
  }

  Vector3
  CellShape::invert(const Vector3 &x) const
  {
    // Newton's method, held inside the unit cell, where the map is regular.
    Vector3 reference = unit.nodes[unit.center].position;
    for (unsigned int iteration = 0; iteration < 30; ++iteration)
      {
        const Tangents t = tangents(unit.shapes(reference));
        if (!(determinant(t) > 0))
          break;

        const Vector3 previous = reference;
        reference =
          unit.clamp(reference + (x - position(reference)) * dealii::invert(t),
                     0);
        if (distance(reference, previous) < 1e-11)
          break;
      }
    return reference;
  }

} // namespace monofsi
