#include <monofsi/physics/materials.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  Material::Material(const Section     &section,
                     const unsigned int dim,
                     const std::string &name)
    : section(section)
    , regions(section.names(
        "Regions", name, "Names or numbers of the mesh's regions."))
    , density(
        section.number("Density", required, Range::positive(), "[kg/m^3]"))
    , body_force(section.formula("Body force",
                                 "0",
                                 dim,
                                 "Per unit mass, such as gravity [m/s^2].",
                                 {false, nullptr, true}))
    , initial_velocity(
        section.formula("Initial velocity", "0", dim, "At t = 0 [m/s]."))
  {}

  Material
  Material::read_fluid(const Section &section, const unsigned int dim)
  {
    Material fluid(section, dim, "fluid");
    ViscosityLaws::read(section,
                        "Model",
                        "Newtonian",
                        "The law of the viscosity.",
                        [&](const auto &make) {
                          fluid.viscosity = make(section);
                        });

    fluid.mesh_motion = static_cast<MeshMotion>(
      section.choice("Mesh motion",
                     "hyperelastic",
                     {"hyperelastic", "linear"},
                     "How the fluid's mesh follows the solid. The linear "
                     "operator lets cells invert under large motion."));
    fluid.stabilized =
      section.choice("Stabilization",
                     "none",
                     {"none", "SUPG"},
                     "SUPG damps the wiggles of a mesh that is too coarse for "
                     "the flow.") == 1;
    return fluid;
  }

  Material
  Material::read_solid(const Section &section, const unsigned int dim)
  {
    Material solid(section, dim, section.label());
    SolidLaws::read(section,
                    "Model",
                    "neo-Hookean",
                    "The material law.",
                    [&](const auto &make) {
                      std::unique_ptr<SolidLaw> law = make(section, dim);
                      law->calibrate();
                      solid.law = std::move(law);
                    });

    FormulaOptions options;
    options.allows_mesh_data = true;
    solid.stiffness_factor =
      section.formula("Stiffness factor",
                      "1",
                      1,
                      "Multiplies the law's energy. May name the mesh's data.",
                      options);
    if (solid.stiffness_factor.depends_on_time())
      section.fail("Stiffness factor",
                   "it may depend on the place, but not on time.");

    solid.solid_viscosity = section.number(
      "Viscosity",
      0,
      Range::non_negative(),
      "Kelvin-Voigt damping: adds 2 Viscosity dE/dt to the stress S [Pa s].");
    return solid;
  }

  std::vector<std::pair<std::string, Formula>>
  Material::property_formulas() const
  {
    std::vector<std::pair<std::string, Formula>> formulas;
    if (!is_solid())
      return formulas;
    for (const Formula &direction : law->fiber_directions)
      formulas.emplace_back(
        fmt::format("Fiber direction {}", formulas.size() + 1), direction);
    formulas.emplace_back("Stiffness factor", stiffness_factor);
    return formulas;
  }

  bool
  Material::varies_in_space() const
  {
    return stiffness_factor.depends_on_space() ||
           std::any_of(law->fiber_directions.begin(),
                       law->fiber_directions.end(),
                       [](const Formula &f) { return f.depends_on_space(); });
  }

  Material::Properties
  Material::properties_at(const Coordinates &point,
                          const DataAtPoint &data) const
  {
    const auto place = [&] {
      return fmt::format("({:g}, {:g}, {:g})", point[0], point[1], point[2]);
    };

    Properties result;
    result.stiffness = stiffness_factor.vector_from_data(point, data)[0];
    if (result.stiffness <= 0)
      section.fail("Stiffness factor",
                   fmt::format("it is {:g} at {}, but must be positive.",
                               result.stiffness,
                               place()));

    for (unsigned int k = 0; k < law->fiber_directions.size(); ++k)
      {
        Coordinates &a = result.fibers.at(k);
        a              = law->fiber_directions[k].vector_from_data(point, data);
        const double length = std::hypot(a[0], a[1], a[2]);
        for (double &component : a)
          component = length > 0 ? component / length : 0;
      }
    return result;
  }
} // namespace monofsi
