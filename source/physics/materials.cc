#include <monofsi/physics/materials.h>

#include <fmt/core.h>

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
    return solid;
  }

  Fibers
  Material::fibers_at(const Coordinates &point) const
  {
    Fibers fibers{};
    for (unsigned int k = 0; k < law->fiber_directions.size(); ++k)
      {
        Coordinates &a      = fibers.at(k);
        a                   = law->fiber_directions[k].vector(point, 0);
        const double length = std::hypot(a[0], a[1], a[2]);
        if (length == 0)
          section.fail(fmt::format("Fiber direction {}", k + 1),
                       fmt::format("it has no length at ({:g}, {:g}, {:g}).",
                                   point[0],
                                   point[1],
                                   point[2]));
        for (double &component : a)
          component /= length;
      }
    return fibers;
  }
} // namespace monofsi
