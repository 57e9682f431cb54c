#include <monofsi/case.h>
#include <monofsi/input/formula_calculus.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    unsigned int
    read_dimension_and_constants(const Section &root)
    {
      const unsigned int dim = root.integer(
        "Dimension", 2, 2, 3, "2 is plane strain, with forces per unit depth.");
      root.read_constants();
      return dim;
    }

    std::vector<Material>
    read_materials(const Section &root, const unsigned int dim)
    {
      std::vector<Material> materials;
      if (const Section fluid =
            root.subsection("Fluid", "Leave it out for a solid alone.");
          fluid.given())
        materials.push_back(Material::read_fluid(fluid, dim));
      for (const Section &solid :
           root.labelled("Solid", "Any number of solids, each with a label."))
        materials.push_back(Material::read_solid(solid, dim));
      return materials;
    }

    std::vector<BoundaryCondition>
    read_conditions(const Section &root, const unsigned int dim)
    {
      std::vector<BoundaryCondition> conditions;
      for (const Section &boundary :
           root.labelled("Boundary",
                         "Each face of the boundary needs exactly one."))
        conditions.emplace_back(boundary, dim);
      return conditions;
    }
  } // namespace

  Case::Case(const Parameters &parameters)
    : parameters(parameters)
    , dim(read_dimension_and_constants(parameters.root()))
    , mesh(parameters.root().subsection("Mesh"))
    , mesh_file(mesh.path("File",
                          required,
                          "Cells of first or second order, from Gmsh, Gambit, "
                          "Abaqus, UCD or Salome."))
    , scale(mesh.number("Scale",
                        1,
                        Range::positive(),
                        "Multiplies the file's coordinates, once, on reading."))
    , n_levels(mesh.integer(
        "Levels",
        1,
        1,
        12,
        "1 is the file's mesh; each further level halves the cells' edges."))
    , cells(static_cast<CellChoice>(std::min<std::size_t>(
        mesh.choice("Cells",
                    "automatic",
                    {"automatic", "simplices", "hexahedra", "quadrilaterals"},
                    "What the file's elements are divided into, unless they "
                    "are that already. The last two mean the same."),
        2)))
    , smooth_surfaces(mesh.names(
        "Smooth surfaces",
        "",
        "Surfaces that are faceted in the file, but curved in truth."))
    , sharp_angle(mesh.number(
        "Sharp angle",
        50,
        Range::between(0, 90),
        "An edge at which faces turn by more is meant to be sharp: it is not "
        "smoothed, and not warned of [degrees]."))
    , materials(read_materials(parameters.root(), dim))
    , conditions(read_conditions(parameters.root(), dim))
    , prestress(parameters.root().subsection(
        "Prestress", "For a mesh that shows the solid under pressure."))
    , time(parameters.root().subsection("Time"))
    , output(parameters.root(), dim)
    , solver(parameters.root().subsection("Solver"), dim)
    , refinement(parameters.root().subsection(
        "Refinement", "Local refinement of quadrilaterals and hexahedra."))
    , sensitivities(
        parameters.root().subsection("Sensitivities", "For a steady run."))
    , varied_constants(
        sensitivities.names("Constants",
                            "",
                            "Names from Constants. Each monitored value is "
                            "differentiated by each."))
  {
    if (mesh.describing())
      return;
    parameters.check_all_used();
    if (materials.empty())
      parameters.root().fail("",
                             "the case has no material. Add a 'subsection "
                             "Fluid' or a 'subsection Solid NAME'.");
    if (!time.steady())
      check_time();
    check_refinement();
    check_sensitivities();
    note_idle_parameters();

    for (BoundaryCondition &condition : conditions)
      for (const std::string &name : varied_constants)
        if (const FormulaCalculus value(condition.value);
            condition.is_driven() && value.depends_on(name))
          condition.displacement_derivatives.push_back(value.derivative(name));
  }

  std::string
  Case::as_used() const
  {
    return varied_constants.empty() ? parameters.as_used() :
                                      parameters.as_used_with_formulas();
  }

  void
  Case::check_refinement() const
  {
    const Section &section = refinement.section;
    if (refinement.is_local() && solver.multigrid.galerkin &&
        !solver.linear.direct)
      section.fail(refinement.goal.empty() ? "Where" : "Goal",
                   "'Solver/Multigrid/Coarse matrices = Galerkin' needs "
                   "uniform refinement. Set it to 'rediscretized'.");
    if (refinement.goal.empty())
      return;

    if (!time.steady())
      section.fail("Goal",
                   "the error is estimated for steady runs only. In time, "
                   "refine with 'Where'.");
    check_column(section, "Goal", refinement.goal);
  }

  void
  Case::check_column(const Section     &section,
                     const std::string &parameter,
                     const std::string &name) const
  {
    if (!output.find_column(name))
      section.fail(parameter,
                   "no monitored value is named " + in_quotes(name) + ". " +
                     (output.columns.empty() ?
                        "Add a 'subsection Probe' or a 'subsection Surface'." :
                        suggest(name, output.column_names())));
  }

  void
  Case::check_sensitivities() const
  {
    if (!varied_constants.empty() && !time.steady())
      sensitivities.fail("Constants",
                         "sensitivities are found for steady runs only.");
    if (!varied_constants.empty() && output.columns.empty())
      sensitivities.fail("Constants",
                         "no value is monitored. Add a 'subsection Probe' or a "
                         "'subsection Surface'.");

    const std::vector<std::string> known = parameters.constant_names();
    for (const std::string &name : varied_constants)
      if (std::count(known.begin(), known.end(), name) == 0)
        sensitivities.fail("Constants",
                           "no constant is named " + in_quotes(name) + ". " +
                             (known.empty() ?
                                "Define it with 'set Constants'." :
                                suggest(name, known)));
      else if (std::count(
                 varied_constants.begin(), varied_constants.end(), name) > 1)
        sensitivities.fail("Constants",
                           in_quotes(name) +
                             " stands twice in this list. Remove one.");
  }

  void
  Case::check_time() const
  {
    if (time.step == 0 || time.end == 0)
      time.section.fail("Scheme",
                        fmt::format("a run in time needs '{}' too.",
                                    time.step == 0 ? "Step" : "End"));
    if (time.end / time.step > 1e9)
      time.section.fail(
        "Step",
        fmt::format("that makes {:.3g} steps; the limit is 1e9.",
                    time.end / time.step));
    if ((time.start == TimeSettings::Start::checkpoint) ==
        time.start_from.empty())
      time.section.fail(time.start_from.empty() ? "Start" : "Start from",
                        "'Start = checkpoint' and 'Start from' go together.");

    for (const std::string &name : time.settling_values)
      check_column(time.section, "Until settled", name);
    if (time.first_level > 0 && time.settling_values.empty())
      time.section.fail("First level",
                        "the run goes up once some values have settled. Name "
                        "them with 'Until settled'.");
    if (time.first_level > n_levels)
      time.section.fail(
        "First level", fmt::format("the mesh has only {} 'Levels'.", n_levels));
  }

  bool
  Case::needs_steady_state() const
  {
    return time.steady() || time.start == TimeSettings::Start::steady_state;
  }

  Parameters
  Case::reference()
  {
    std::string text;
    for (const char *title : {"Fluid",
                              "Solid NAME",
                              "Boundary NAME",
                              "Probe NAME",
                              "Surface NAME",
                              "Line NAME"})
      text += fmt::format("subsection {}\nend\n", title);

    Parameters parameters = Parameters::for_reference();
    parameters.read_text(text, "the reference");
    return Case(parameters).parameters;
  }
} // namespace monofsi
