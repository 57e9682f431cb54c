#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/mesh/element_shape.h>
#include <monofsi/mesh/point_search.h>

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace monofsi
{
  Vector3
  CoarseMesh::position(const unsigned int cell, const Vector3 &reference) const
  {
    return CellShape(*this, cell).position(reference);
  }

  CoarseMesh::Corners
  CoarseMesh::vertices_of(const unsigned int cell) const
  {
    const auto first = cells[cell].vertices.begin();
    return {first, first + unit->vertex_nodes.size()};
  }

  CoarseMesh::Corners
  CoarseMesh::vertices_of(const CellFace &face) const
  {
    Corners corners;
    for (const unsigned int v : unit->faces[face.face].vertices)
      corners.push_back(cells[face.cell].vertices[v]);
    return corners;
  }

  double
  CoarseMesh::data_at(const std::string &name,
                      const unsigned int cell,
                      const Vector3     &reference) const
  {
    const std::size_t   n      = unit->nodes.size();
    const double *const values = &data.at(name).at(cell * n);
    const double        value  = std::inner_product(
      values, values + n, unit->values(reference).begin(), 0.);
    const auto [least, most] = std::minmax_element(values, values + n);
    return std::isfinite(value) && direction_names.count(name) == 0 ?
             std::clamp(value, *least, *most) :
             value;
  }

  Vector3
  CoarseMesh::center(const unsigned int cell) const
  {
    return node(cell, unit->center);
  }

  Vector3
  CoarseMesh::center(const CellFace &face) const
  {
    return node(face.cell, unit->faces[face.face].center);
  }

  Vector3
  CoarseMesh::normal(const CellFace &face) const
  {
    const UnitCell &face_cell = *unit->face_cell;
    const Vector3   area =
      CellShape(*this, face.cell)
        .area_vector(face.face,
                     face_cell.shapes(
                       face_cell.nodes[face_cell.center].position));
    return area / area.norm();
  }

  double
  CoarseMesh::measure(const unsigned int cell) const
  {
    const CellShape shape(*this, cell);
    double          sum = 0;
    for (const UnitCell::QuadraturePoint &q : unit->quadrature)
      sum += q.weight * determinant(shape.tangents(q.shapes));
    return sum;
  }

  double
  CoarseMesh::measure(const CellFace &face) const
  {
    const CellShape shape(*this, face.cell);
    double          sum = 0;
    for (const UnitCell::QuadraturePoint &q : unit->face_cell->quadrature)
      sum += q.weight * shape.area_vector(face.face, q.shapes).norm();
    return sum;
  }

  double
  CoarseMesh::thickness(const CellFace &face) const
  {
    return distance(center(face),
                    node(face.cell, unit->faces[face.face].far_node));
  }

  double
  CoarseMesh::diameter() const
  {
    Box box;
    for (const Vector3 &node : nodes)
      box.include(node);
    return box.diagonal();
  }

  void
  CoarseMesh::remove_repeats(std::vector<CellFace> &faces) const
  {
    const auto key = [&](const CellFace &face) {
      return std::min(face,
                      cells[face.cell].neighbors[face.face].value_or(face));
    };
    const auto before = [&](const CellFace &a, const CellFace &b) {
      return key(a) < key(b);
    };
    const auto same = [&](const CellFace &a, const CellFace &b) {
      return key(a) == key(b);
    };
    std::stable_sort(faces.begin(), faces.end(), before);
    faces.erase(std::unique(faces.begin(), faces.end(), same), faces.end());
  }

  std::vector<CoarseMesh::Location>
  CoarseMesh::locate(const Vector3 &point) const
  {
    // The cells that hold a point to within rounding, or else the nearest.
    const auto search = [&](const Vector3 &x) {
      std::vector<Location>   holders;
      std::optional<Location> nearest;
      double                  least_miss = Box::far;
      for (unsigned int cell = 0; cell < cells.size(); ++cell)
        {
          const CellShape shape(*this, cell);
          const auto [width, length] = shape.width_range();
          if (!shape.bounding_box().contains(x, 1e-3 * length))
            continue;

          const Location location{cell, invert_thoroughly(*this, cell, x)};
          const double   miss = distance(shape.position(location.reference), x);
          if (miss <= 1e-9 * width + 1e-14 * x.norm())
            holders.push_back(location);
          else if (miss < std::min(least_miss, 1e-3 * length))
            {
              least_miss = miss;
              nearest    = location;
            }
        }
      return std::pair(holders, nearest);
    };

    const Vector3 x(point[0], point[1], dim == 3 ? point[2] : 0);
    auto [holders, nearest] = search(x);
    if (holders.empty() && !nearest)
      nearest = locate_on_smoothed_boundary(*this, x);
    if (!holders.empty() || !nearest)
      return holders;
    return search(position(nearest->cell, nearest->reference)).first;
  }

  const char *
  CoarseMesh::cell_name() const
  {
    return (unit->has_axes() ? ElementShape::cube(dim) :
                               ElementShape::simplex(dim))
      .plural;
  }

  std::string
  CoarseMesh::to_string(const Vector3 &point) const
  {
    // Adding zero turns -0 into 0.
    const double x = point[0] + 0., y = point[1] + 0., z = point[2] + 0.;
    return dim == 2 ? fmt::format("({:g}, {:g})", x, y) :
                      fmt::format("({:g}, {:g}, {:g})", x, y, z);
  }
} // namespace monofsi
