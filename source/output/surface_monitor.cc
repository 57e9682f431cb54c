#include <monofsi/base/parallel.h>
#include <monofsi/discretization/pressure_shapes.h>
#include <monofsi/output/surface_monitor.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// Whether the face is on the boundary, or on the interface.
    bool
    bounds_material(const Domain &domain, const CellFace &face)
    {
      const auto &other = domain.mesh.cells[face.cell].neighbors[face.face];
      return !other || domain.material(other->cell).is_solid() !=
                         domain.material(face.cell).is_solid();
    }

    /// Faces inside the fluid or the solid have no outside. They are made to
    /// look away from the material that is listed first, and within one
    /// material along the axis that they face the most.
    void
    orient(const Domain &domain, std::vector<CellFace> &faces)
    {
      Coordinates shadow{};
      for (const CellFace &face : faces)
        for (unsigned int k = 0; k < 3; ++k)
          shadow[k] +=
            std::abs(domain.mesh.normal(face)[k]) * domain.mesh.measure(face);
      const auto axis =
        std::max_element(shadow.begin(), shadow.end()) - shadow.begin();

      for (CellFace &face : faces)
        {
          const CellFace other =
            *domain.mesh.cells[face.cell].neighbors[face.face];
          const Material *here  = &domain.material(face.cell),
                         *there = &domain.material(other.cell);
          if (here == there ? domain.mesh.normal(face)[axis] < 0 : there < here)
            face = other;
        }
    }

  } // namespace

  std::vector<CellFace>
  faces_of(const Domain &domain, const OutputSettings::Surface &surface)
  {
    const CoarseMesh &mesh = domain.mesh;
    std::vector<bool> chosen(mesh.cells.size(), surface.regions.empty());
    if (!surface.regions.empty())
      for (const unsigned int cell :
           mesh.cells_of(surface.regions, surface.section.where("Regions")))
        chosen[cell] = true;

    std::vector<CellFace> faces, inner;
    for (const CellFace &face :
         domain.faces_of(surface.names, surface.section.where("Surfaces")))
      {
        const auto &other = mesh.cells[face.cell].neighbors[face.face];
        const bool  here  = chosen[face.cell],
                   there  = other && chosen[other->cell];
        if (here && there && !bounds_material(domain, face))
          inner.push_back(face);
        else if (here || there)
          faces.push_back(here ? face : *other);
      }
    orient(domain, inner);
    faces.insert(faces.end(), inner.begin(), inner.end());
    return faces;
  }

  template <int dim>
  SurfaceMonitor<dim>::SurfaceMonitor(const Level<dim>            &level,
                                      const std::vector<CellFace> &coarse_faces)
    : level(level)
    , faces(face_values_on(level, coarse_faces))
  {}

  template <int dim>
  bool
  SurfaceMonitor<dim>::lets_fluid_through(const FaceValues<dim> &face) const
  {
    const Domain  &domain = level.domain;
    const CellFace coarse = *face.coarse_face;
    if (domain.material(coarse.cell).is_solid())
      return false;
    if (const Domain::BoundaryFace *boundary = domain.boundary_face(coarse))
      return boundary->condition->is_open() ||
             boundary->condition->prescribes_flow();
    return !bounds_material(domain, coarse);
  }

  template <int dim>
  double
  SurfaceMonitor<dim>::flow_through(const FaceValues<dim> &face,
                                    const Iterate         &iterate,
                                    const Vector          &y) const
  {
    const auto entry = [&](unsigned int i) { return y.begin()[i]; };
    return face.flux(lets_fluid_through(face) ?
                       face.gather_relative(level, iterate, entry) :
                       face.gather(entry));
  }

  template <int dim>
  std::pair<double, double>
  SurfaceMonitor<dim>::integrate(const FaceValues<dim>     &face,
                                 const Vector              &y,
                                 const HydrostaticPressure &hydrostatic) const
  {
    const auto               &cell = level.cells[face.cell];
    const PressureShapes<dim> shapes(level, face.cell);
    const auto                points = face.evaluate(y);

    std::pair<double, double> sums;
    for (unsigned int q = 0; q < face.n_points(); ++q)
      {
        double p = shapes.pressure(y.begin() + cell.pressure,
                                   face.unit_point(q),
                                   points[q].position);
        if (!cell.material->is_solid())
          p += hydrostatic.at(points[q].position + points[q].d);
        sums.first += p * points[q].area.norm();
        sums.second += points[q].area.norm();
      }
    return sums;
  }

  template <int dim>
  double
  SurfaceMonitor<dim>::flow_rate(const Iterate &iterate) const
  {
    double sum = 0;
    for (const FaceValues<dim> &face : faces)
      sum += flow_through(face, iterate, iterate.now);
    return parallel::sum(sum);
  }

  template <int dim>
  std::pair<double, double>
  SurfaceMonitor<dim>::pressure_and_area(const Snapshot &snapshot) const
  {
    std::vector<double> sums(2);
    for (const FaceValues<dim> &face : faces)
      {
        const auto [pressure, area] =
          integrate(face, snapshot.fields, snapshot.hydrostatic);
        sums[0] += pressure;
        sums[1] += area;
      }
    parallel::sum(sums);
    return {sums[0] / sums[1], sums[1]};
  }

  template <int dim>
  void
  SurfaceMonitor<dim>::add_flow_rate_gradient(const Iterate &iterate,
                                              Gradient<dim> &gradient) const
  {
    for (const FaceValues<dim> &face : faces)
      gradient.add(face.cell, [&](const Vector &y) {
        return flow_through(face, iterate, y);
      });
  }

  template <int dim>
  void
  SurfaceMonitor<dim>::add_pressure_gradient(const Snapshot &snapshot,
                                             Gradient<dim>  &gradient) const
  {
    // To first order, the mean changes by what each face then has above it.
    const std::pair<double, double> whole = pressure_and_area(snapshot);
    for (const FaceValues<dim> &face : faces)
      gradient.add(face.cell, [&](const Vector &y) {
        const auto [pressure, area] = integrate(face, y, snapshot.hydrostatic);
        return (pressure - whole.first * area) / whole.second;
      });
  }

  template <int dim>
  void
  SurfaceMonitor<dim>::add_area_gradient(Gradient<dim> &gradient) const
  {
    for (const FaceValues<dim> &face : faces)
      gradient.add(face.cell, [&](const Vector &y) {
        return integrate(face, y, {}).second;
      });
  }

  template class SurfaceMonitor<2>;
  template class SurfaceMonitor<3>;
} // namespace monofsi
