#include <monofsi/base/errors.h>
#include <monofsi/discretization/boundary_motion.h>
#include <monofsi/discretization/domain.h>
#include <monofsi/input/names.h>
#include <monofsi/mesh/directions.h>

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace monofsi
{
  namespace
  {
    /// "'a', 'b'": the groups that have a member for which @p holds.
    template <typename Member, typename Predicate>
    std::string
    groups_with(const std::vector<Group<Member>> &groups, Predicate holds)
    {
      std::string names;
      for (const Group<Member> &group : groups)
        if (std::any_of(group.members.begin(), group.members.end(), holds))
          names += (names.empty() ? "'" : ", '") + group.name + "'";
      return names;
    }

    double
    mean_cell_width(const CoarseMesh &mesh)
    {
      double sum = 0;
      for (unsigned int c = 0; c < mesh.cells.size(); ++c)
        sum += std::log(mesh.thickness({c, 0}));
      return std::exp(sum / static_cast<double>(mesh.cells.size()));
    }

    void
    check_fit(const Domain &domain, const Domain::BoundaryFace &face)
    {
      const BoundaryCondition &condition = *face.condition;
      const bool        solid = domain.material(face.face.cell).is_solid();
      const std::string place =
        "the face at " + domain.mesh.to_string(domain.mesh.center(face.face));

      if (solid ? !condition.fits_solid : !condition.fits_fluid)
        condition.section.fail("Type",
                               "'" + condition.type_name + "' is not for " +
                                 (solid ? "a solid" : "the fluid") + ", but " +
                                 place + " bounds " + (solid ? "one" : "it") +
                                 ". Give such faces a Boundary of their own.");

      if (condition.is_driven() && !solid)
        for (unsigned int i = 0; i < domain.mesh.dim; ++i)
          if (condition.value.is_free(i))
            condition.section.fail("Value",
                                   "'free' is for solids, but " + place +
                                     " bounds the fluid.");
    }
  } // namespace

  Domain::Domain(const CoarseMesh                     &file_mesh,
                 const std::vector<Material>          &materials,
                 const std::vector<BoundaryCondition> &conditions,
                 const double                          end_time,
                 const PrestressSettings              &prestress)
    : file_mesh(file_mesh)
    , planes(fit_symmetry_planes(file_mesh, conditions))
    , flattened_mesh(flatten(file_mesh, planes))
    , mesh(flattened_mesh ? *flattened_mesh : file_mesh)
    , diameter(mesh.diameter())
    , cell_width(mean_cell_width(mesh))
    , materials(materials)
    , conditions(conditions)
    , prestress(prestress.pressure)
  {
    assign_materials();
    assign_conditions();
    find_fluid_center();
    for (const SymmetryPlane &plane : planes)
      for (const CellFace &face : plane.faces)
        boundary[boundary_index[max_faces * face.cell + face.face]].normals = {
          plane.normal};
    choose_mesh_rules(*this, end_time);
    mark_walls(*this, end_time);
    if (prestress.pressure != 0)
      find_prestressed_faces(prestress);

    shear_moduli.resize(mesh.cells.size());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      if (material(c).is_solid())
        shear_moduli[c] =
          material(c).law->shear_modulus() *
          properties(c, mesh.unit->nodes[mesh.unit->center].position).stiffness;
  }

  double
  Domain::inertia_ratio(const unsigned int cell, const double rate) const
  {
    const double h = std::pow(mesh.measure(cell), 1. / mesh.dim);
    return material(cell).density * h * h * rate * rate /
           shear_modulus(cell, rate);
  }

  Material::Properties
  Domain::properties(const unsigned int cell, const Vector3 &reference) const
  {
    const Material &solid = material(cell);
    return solid.properties_at(
      mesh.position(cell, reference), [&](const std::string &name) {
        const double value = mesh.data_at(name, cell, reference);
        if (!std::isfinite(value))
          solid.section.fail(
            "",
            fmt::format(
              "the mesh's data '{}' have no finite value in element {} at {}.",
              name,
              mesh.element_ids[cell],
              mesh.to_string(mesh.center(cell))));
        return value;
      });
  }

  bool
  Domain::has_viscous_solid() const
  {
    return std::any_of(materials.begin(),
                       materials.end(),
                       [](const Material &m) { return m.solid_viscosity > 0; });
  }

  void
  Domain::find_prestressed_faces(const PrestressSettings &settings)
  {
    const Section &section = settings.section;
    if (!materials.back().is_solid())
      section.fail("Pressure", "there is no solid to bear it.");

    const auto is_pressure = [](const BoundaryCondition &condition) {
      return condition.load == BoundaryCondition::Load::pressure;
    };
    if (!settings.surfaces.empty())
      prestressed_faces =
        faces_of(settings.surfaces, section.where("Surfaces"));
    else if (!materials[0].is_solid())
      prestressed_faces = faces_of({"interface"}, "");
    else if (std::count_if(conditions.begin(), conditions.end(), is_pressure) ==
             1)
      prestressed_faces = faces_of(
        *std::find_if(conditions.begin(), conditions.end(), is_pressure));
    if (prestressed_faces.empty())
      section.fail("Pressure",
                   "no fluid touches the solid. Name the surfaces on which the "
                   "pressure acts in 'Surfaces'.");

    for (const CellFace &face : prestressed_faces)
      if (const auto &other = mesh.neighbor(face);
          material(face.cell).is_solid() ==
          (other && material(other->cell).is_solid()))
        section.fail("Surfaces",
                     "the face at " + mesh.to_string(mesh.center(face)) +
                       " does not bound a solid.");
  }

  void
  Domain::find_fluid_center()
  {
    double volume = 0;
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      if (!material(cell).is_solid())
        {
          const double more = mesh.measure(cell);
          volume += more;
          fluid_center += more / volume * (mesh.center(cell) - fluid_center);
        }
  }

  Vector3
  Domain::onto_planes(Vector3 point) const
  {
    for (const SymmetryPlane &plane : planes)
      if (const double beyond = plane.normal * point - plane.offset;
          beyond > 0 && beyond < 2 * plane.unevenness)
        point -= beyond * plane.normal;
    return point;
  }

  void
  Domain::assign_materials()
  {
    cell_materials.assign(mesh.cells.size(), nullptr);
    for (const Material &material : materials)
      for (const unsigned int cell :
           mesh.cells_of(material.regions, material.section.where("Regions")))
        {
          if (cell_materials[cell] != nullptr)
            material.section.fail("Regions",
                                  "the cell at " +
                                    mesh.to_string(mesh.center(cell)) +
                                    " has a material already, from " +
                                    cell_materials[cell]->section.where() +
                                    ".");
          cell_materials[cell] = &material;
        }

    const auto bare = [&](unsigned int cell) { return !cell_materials[cell]; };
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      if (bare(cell))
        throw InputError(mesh.file.string() + ": no material is given for " +
                         groups_with(mesh.regions, bare) + ", as at " +
                         mesh.to_string(mesh.center(cell)) +
                         ". Name each region in the 'Regions' of the Fluid or "
                         "of a Solid.");
  }

  void
  Domain::assign_conditions()
  {
    boundary_index.assign(max_faces * mesh.cells.size(), -1);
    for (const BoundaryCondition &condition : conditions)
      for (const std::string &name : condition.surfaces)
        {
          // A group may hold inner faces too, which take no condition.
          bool on_boundary = false;
          for (const CellFace &face :
               faces_of({name}, condition.section.where("Surfaces")))
            {
              if (mesh.cells[face.cell].neighbors[face.face])
                continue;
              on_boundary = true;

              const BoundaryFace *taken = boundary_face(face);
              if (taken != nullptr && taken->condition != &condition)
                condition.section.fail("Surfaces",
                                       "the face at " +
                                         mesh.to_string(mesh.center(face)) +
                                         " has a condition already, from " +
                                         taken->condition->section.where() +
                                         ". Each face takes exactly one.");
              if (taken != nullptr)
                continue;

              boundary_index[max_faces * face.cell + face.face] =
                static_cast<int>(boundary.size());
              boundary.push_back(
                {face, &condition, MeshRule::held, normals_of(mesh, face)});
              check_fit(*this, boundary.back());
            }
          if (!on_boundary)
            condition.section.fail("Surfaces",
                                   "'" + name +
                                     "' lies inside the mesh, where no "
                                     "condition is needed or possible.");
        }

    const auto bare = [&](const CellFace &face) {
      return !mesh.cells[face.cell].neighbors[face.face] &&
             !boundary_face(face);
    };
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      for (unsigned int face = 0; face < mesh.n_faces(); ++face)
        if (bare({cell, face}))
          throw InputError(mesh.file.string() + ": no condition is given for " +
                           groups_with(mesh.surfaces, bare) + ", as at " +
                           mesh.to_string(mesh.center(CellFace{cell, face})) +
                           ". Name each surface of the boundary in a "
                           "'subsection Boundary'.");
  }

  const Domain::BoundaryFace *
  Domain::boundary_face(const CellFace &face) const
  {
    const int index = boundary_index[max_faces * face.cell + face.face];
    return index < 0 ? nullptr : &boundary[index];
  }

  std::vector<CellFace>
  Domain::faces_of(const BoundaryCondition &condition) const
  {
    std::vector<CellFace> faces;
    for (const BoundaryFace &face : boundary)
      if (face.condition == &condition)
        faces.push_back(face.face);
    return faces;
  }

  std::vector<CellFace>
  Domain::faces_of(const std::vector<std::string> &names,
                   const std::string              &where) const
  {
    std::set<std::pair<unsigned int, unsigned int>> found;
    const auto is_solid = [&](const CellFace &face) {
      return material(face.cell).is_solid();
    };

    for (const std::string &name : names)
      if (same_name(name, "interface"))
        {
          for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
            for (const auto &other : mesh.cells[cell].neighbors)
              if (other && material(cell).is_solid() && !is_solid(*other))
                found.emplace(other->cell, other->face);
        }
      else
        for (CellFace face : mesh.faces_of({name}, where))
          {
            const auto &other = mesh.cells[face.cell].neighbors[face.face];
            if (other && std::pair(is_solid(*other), other->cell) <
                           std::pair(is_solid(face), face.cell))
              face = *other;
            found.emplace(face.cell, face.face);
          }

    std::vector<CellFace> faces;
    faces.reserve(found.size());
    for (const auto &[cell, face] : found)
      faces.push_back({cell, face});
    return faces;
  }

  std::vector<int>
  Domain::components(const std::function<bool(const Material &)> &inside) const
  {
    std::vector<int> label(mesh.cells.size(), -1);
    for (unsigned int seed = 0; seed < label.size(); ++seed)
      for (std::vector<unsigned int> todo = {seed}; !todo.empty();)
        {
          const unsigned int cell = todo.back();
          todo.pop_back();
          if (label[cell] >= 0 || !inside(material(cell)))
            continue;
          label[cell] = static_cast<int>(seed);
          for (const auto &other : mesh.cells[cell].neighbors)
            if (other)
              todo.push_back(other->cell);
        }
    return label;
  }

  bool
  Domain::mesh_moves() const
  {
    return std::any_of(materials.begin(),
                       materials.end(),
                       std::mem_fn(&Material::is_solid)) ||
           std::any_of(conditions.begin(),
                       conditions.end(),
                       std::mem_fn(&BoundaryCondition::is_driven));
  }
} // namespace monofsi
