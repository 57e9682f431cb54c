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
  SurfaceMonitor<dim>::flow_rate(const Iterate &iterate) const
  {
    const auto entry = [&](unsigned int i) { return iterate.now.begin()[i]; };
    double     sum   = 0;
    for (const FaceValues<dim> &face : faces)
      sum += face.flux(lets_fluid_through(face) ?
                         face.gather_relative(level, iterate, entry) :
                         face.gather(entry));
    return parallel::sum(sum);
  }

  template <int dim>
  std::pair<double, double>
  SurfaceMonitor<dim>::pressure_and_area(const Snapshot &snapshot) const
  {
    std::vector<double> sums(2);
    for (const FaceValues<dim> &face : faces)
      {
        const auto               &cell = level.cells[face.cell];
        const PressureShapes<dim> shapes(level, face.cell);
        const auto                points = face.evaluate(snapshot.fields);
        for (unsigned int q = 0; q < face.n_points(); ++q)
          {
            double p = shapes.pressure(snapshot.fields.begin() + cell.pressure,
                                       face.unit_point(q),
                                       points[q].position);
            if (!cell.material->is_solid())
              p += snapshot.hydrostatic.at(points[q].position + points[q].d);
            sums[0] += p * points[q].area.norm();
            sums[1] += points[q].area.norm();
          }
      }
    parallel::sum(sums);
    return {sums[0] / sums[1], sums[1]};
  }

  template class SurfaceMonitor<2>;
  template class SurfaceMonitor<3>;
} // namespace monofsi
