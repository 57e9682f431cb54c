#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/point_search.h>

namespace monofsi
{
  namespace
  {
    /// Newton's method needs about five steps here if it converges at all.
    constexpr unsigned int n_search_steps = 12;

    /// Over an eighth of its length, a cell departs from a straight one by 1/64
    /// of its bulge. Of a lattice that fine, so many points are tried as
    /// starts.
    constexpr unsigned int n_lattice_intervals = 8, n_trials = 16;

    /// Finds the point of a face that is nearest to a given one, and returns it
    /// in the unit cell's coordinates. The Gauss-Newton method needs only a few
    /// steps, because the distance is small beside the face's radius.
    Vector3
    nearest_on_face(const CoarseMesh &mesh,
                    const CellFace   &face,
                    const Vector3    &point)
    {
      const CellShape       shape(mesh, face.cell);
      const UnitCell       &unit      = *mesh.unit->face_cell;
      const UnitCell::Face &unit_face = mesh.unit->faces[face.face];
      Vector3               x         = unit.nodes[unit.center].position;
      for (unsigned int step = 0; step < n_search_steps; ++step)
        {
          // The rows are the face's tangents. The last one is its normal, so
          // that the part of the miss along the normal drops out.
          const UnitCell::Shapes shapes = unit.shapes(x);
          Tensor<2, 3>           rows;
          for (unsigned int i = 0; i < unit_face.nodes.size(); ++i)
            rows +=
              outer_product(shapes.gradients[i],
                            mesh.node(face.cell, unit_face.nodes[i]) - point);
          if (mesh.dim == 2)
            rows[1] = Vector3::axis(2);
          rows[2] = cross_product_3d(rows[0], rows[1]);
          x = unit.clamp(x + (point - shape.position(unit_face.placement(x))) *
                               invert(rows),
                         0);
        }
      return unit_face.placement(x);
    }
  } // namespace

  Vector3
  invert_thoroughly(const CoarseMesh  &mesh,
                    const unsigned int cell,
                    const Vector3     &point)
  {
    const CellShape shape(mesh, cell);
    const UnitCell &unit = *mesh.unit;
    const auto      miss = [&](const Vector3 &x) {
      return distance(shape.position(x), point);
    };
    const double rounding =
      1e-12 * shape.width_range().second + 1e-15 * point.norm();

    Vector3 best = shape.invert(point);
    if (miss(best) <= rounding)
      return best;

    // In such a cell, the way of Newton's method leads through points outside
    // the unit cell, where the map may be singular. The way is short if it
    // starts near the goal, so we try from the nearest points of a lattice.
    std::multimap<double, Vector3> starts;
    constexpr unsigned int         n = n_lattice_intervals;
    for (unsigned int k = 0; k <= (mesh.dim == 3 ? n : 0); ++k)
      for (unsigned int j = 0; j <= n; ++j)
        for (unsigned int i = 0; i <= n; ++i)
          if (unit.has_axes() || i + j + k <= n)
            {
              const Vector3 x = Vector3(i, j, k) / (1. * n);
              starts.emplace(miss(x), x);
            }

    for (unsigned int trial = 0; trial < n_trials && miss(best) > rounding;
         ++trial)
      {
        Vector3 x = starts.extract(starts.begin()).mapped();
        for (unsigned int step = 0; step < n_search_steps && miss(x) > rounding;
             ++step)
          x += (point - shape.position(x)) *
               invert(shape.tangents(unit.shapes(x)));
        if (std::isfinite(x.norm()) && miss(unit.clamp(x, 0)) < miss(best))
          best = unit.clamp(x, 0);
      }
    return best;
  }

  std::optional<CoarseMesh::Location>
  locate_on_smoothed_boundary(const CoarseMesh &mesh, const Vector3 &point)
  {
    double least_distance = 0;
    for (const auto &[center, radius, margin] : mesh.smoothing.balls)
      if (distance(center, point) <= radius)
        least_distance = std::max(least_distance, margin);
    const double margin = least_distance;

    std::optional<CoarseMesh::Location> nearest;
    for (unsigned int cell = 0; margin > 0 && cell < mesh.cells.size(); ++cell)
      for (unsigned int f = 0; f < mesh.n_faces(); ++f)
        if (!mesh.neighbor({cell, f}) &&
            CellShape(mesh, cell).bounding_box().contains(point, margin))
          {
            const Vector3 reference = nearest_on_face(mesh, {cell, f}, point);
            if (const double miss =
                  distance(mesh.position(cell, reference), point);
                miss < least_distance)
              {
                least_distance = miss;
                nearest        = {cell, reference};
              }
          }
    return nearest;
  }
} // namespace monofsi
