#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/discretization/supports.h>
#include <monofsi/faceted_surfaces.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/creases.h>
#include <monofsi/output/surface_monitor.h>
#include <monofsi/start_pressure.h>
#include <monofsi/traps.h>

#include <fmt/core.h>

#include <map>
#include <set>

namespace monofsi
{
  namespace
  {
    std::string
    place_of(const Domain &domain, const CellFace &face)
    {
      return domain.mesh.to_string(domain.mesh.center(face));
    }

    bool
    bounds_solid(const Domain &domain, const CellFace &face)
    {
      return domain.material(face.cell).is_solid();
    }

    void
    warn_of_displaced_start(const Case &input, const Domain &domain)
    {
      if (input.time.steady() ||
          input.time.start != TimeSettings::Start::initial_velocity)
        return;
      if (const Domain::BoundaryFace *face = displaced_at_start(domain))
        logging::warning(
          face->condition->section.where("Value") + ": the displacement near " +
          place_of(domain, face->face) +
          " is not zero at t = 0, but the run starts from the undeformed mesh, "
          "so the boundary jumps in the first step. Let the formula start from "
          "zero, or set 'Time/Start = steady state'.");
    }

    /// A solid's face may continue a wall of the fluid in the same plane. The
    /// wall then holds the solid's nodes on its rim, even if the solid's own
    /// condition lets it slide.
    void
    warn_of_pinned_solids(const Domain &domain)
    {
      std::multimap<unsigned int, const Domain::BoundaryFace *> walls_at;
      std::set<unsigned int>                                    clamped;
      for (const Domain::BoundaryFace &face : domain.boundary)
        {
          const BoundaryCondition &condition = *face.condition;
          const bool               holds =
            (condition.is_fixed() || condition.is_driven()) &&
            restrained_directions(face, domain.mesh.dim).size() ==
              domain.mesh.dim;
          for (const unsigned int v : domain.mesh.vertices_of(face.face))
            if (holds && bounds_solid(domain, face.face))
              clamped.insert(v);
            else if (condition.is_fixed())
              walls_at.emplace(v, &face);
        }

      std::set<const BoundaryCondition *> told;
      for (const Domain::BoundaryFace &face : domain.boundary)
        for (const unsigned int v : domain.mesh.vertices_of(face.face))
          for (auto [wall, end] = walls_at.equal_range(v); wall != end; ++wall)
            if (bounds_solid(domain, face.face) && clamped.count(v) == 0 &&
                face.normals[0] * wall->second->normals[0] > 0.9 &&
                told.insert(wall->second->condition).second)
              logging::warning(
                wall->second->condition->section.where("Type") +
                ": this wall of the fluid also pins the solid at " +
                domain.mesh.to_string(domain.mesh.vertices[v]) +
                ", which 'Boundary " + face.condition->section.label() +
                "' leaves free to move. If the solid is to slide, make the "
                "wall 'Type = velocity' with 'Value = 0', which holds only the "
                "fluid.");
    }

    /// The fluid's load on a solid comes back as the solid's load on whatever
    /// holds it.
    void
    warn_of_double_forces(const Domain                  &domain,
                          const OutputSettings::Surface &surface)
    {
      const std::vector<int> body =
        domain.components(std::mem_fn(&Material::is_solid));
      const std::vector<CellFace> faces = faces_of(domain, surface);
      std::set<int>               wetted;
      for (const CellFace &face : faces)
        if (const auto &other =
              domain.mesh.cells[face.cell].neighbors[face.face];
            other && !bounds_solid(domain, face) &&
            bounds_solid(domain, *other))
          wetted.insert(body[other->cell]);

      for (const CellFace &face : faces)
        if (const Domain::BoundaryFace *outer = domain.boundary_face(face);
            outer != nullptr &&
            (!outer->condition->is_open() || outer->condition->has_force()) &&
            wetted.count(body[face.cell]) != 0)
          return logging::warning(
            surface.section.where("Surfaces") +
            ": this counts a force twice: as the fluid's load on the solid, "
            "and as the solid's load on its boundary at " +
            place_of(domain, face) +
            ". For the fluid's side alone, add 'set Regions = " +
            join(domain.materials[0].regions, ", ") + "'.");
    }

    /// Two planes at a slight angle are more often one plane with a flaw.
    void
    warn_of_bent_planes(const Domain &domain)
    {
      std::vector<CellFace> faces;
      for (const SymmetryPlane &plane : domain.planes)
        faces.insert(faces.end(), plane.faces.begin(), plane.faces.end());
      for (const Crease &crease : find_creases(domain.mesh, faces))
        if (const double angle = std::abs(crease.angle);
            angle > 1e-3 && angle < degrees(10))
          return logging::warning(
            domain.boundary_face(faces[crease.faces[0]])
              ->condition->section.where("Type") +
            fmt::format(
              ": the surface bends by {:.2g} degrees at {}. That is too "
              "much for one plane of symmetry, so it is taken as two, and "
              "nothing slides across the bend.",
              angle / degrees(1),
              domain.mesh.to_string(domain.mesh.vertices[crease.ends.first])));
    }

    /// A pressure that depends on the undeformed position does not change as a
    /// floating body sinks, so it cannot act as buoyancy.
    void
    warn_of_fixed_buoyancy(const Domain &domain)
    {
      const std::vector<int> body =
        domain.components(std::mem_fn(&Material::is_solid));
      for (const unsigned int first : loose_solids(domain))
        for (const Domain::BoundaryFace &face : domain.boundary)
          if (const BoundaryCondition &condition = *face.condition;
              body[face.face.cell] == body[first] &&
              condition.load == BoundaryCondition::Load::pressure &&
              condition.value.depends_on_space() &&
              !condition.value.depends_on_moved_point() &&
              !domain.material(first).body_force.is_zero())
            logging::warning(
              condition.section.where("Value") +
              ": x, y and z are the undeformed place, so this pressure stays "
              "the same however far the solid sinks. For buoyancy, write "
              "moved_x, moved_y and moved_z.");
    }
  } // namespace

  const Domain::BoundaryFace *
  displaced_at_start(const Domain &domain)
  {
    for (const Domain::BoundaryFace &face : domain.boundary)
      if (face.condition->is_driven())
        {
          std::vector<Vector3> points = {domain.mesh.center(face.face)};
          for (const unsigned int v : domain.mesh.vertices_of(face.face))
            points.push_back(domain.mesh.vertices[v]);
          for (const Vector3 &x : points)
            if (Vector3(face.condition->value.vector(x, 0)).norm() >
                1e-12 * domain.diameter)
              return &face;
        }
    return nullptr;
  }

  void
  warn_of_traps(const Case &input, const Domain &domain)
  {
    for (const std::string &sentence : input.parameters.idle_parameters())
      logging::warning(sentence);
    for (const std::string &sentence : domain.file_mesh.warnings)
      logging::warning(sentence);
    warn_of_displaced_start(input, domain);
    warn_of_unpressurized_outlets(input, domain);
    warn_of_pinned_solids(domain);
    for (const OutputSettings::Surface &surface : input.output.surfaces)
      warn_of_double_forces(domain, surface);
    warn_of_facets(input, domain);
    warn_of_bent_planes(domain);
    warn_of_fixed_buoyancy(domain);
  }
} // namespace monofsi
