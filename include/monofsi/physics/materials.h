#pragma once

#include <monofsi/physics/solid_law.h>
#include <monofsi/physics/viscosity_law.h>

#include <memory>
#include <string>
#include <vector>

namespace monofsi
{
  enum class MeshMotion
  {
    hyperelastic,
    linear
  };

  /// The fluid, or one solid.
  struct Material
  {
    static Material
    read_fluid(const Section &section, unsigned int dim);

    static Material
    read_solid(const Section &section, unsigned int dim);

    bool
    is_solid() const
    {
      return law != nullptr;
    }

    /// Whether the body force on a point changes as the point is displaced. A
    /// solid's `x`, `y` and `z` name a particle, but the fluid's name a place.
    bool
    body_force_follows_motion() const
    {
      return is_solid() ? body_force.depends_on_moved_point() :
                          body_force.depends_on_space();
    }

    /// What may differ from point to point of a solid.
    struct Properties
    {
      Fibers fibers{};
      double stiffness = 1; ///< Multiplies the law's energy.
    };

    Properties
    properties_at(const Coordinates &point, const DataAtPoint &data) const;

    bool
    varies_in_space() const;

    /// The formulas that may name the mesh's data, each with its parameter's
    /// name.
    std::vector<std::pair<std::string, Formula>>
    property_formulas() const;

    Section                  section;
    std::vector<std::string> regions;
    double                   density = 0;
    Formula                  body_force, initial_velocity;

    // Of a solid.
    std::shared_ptr<const SolidLaw> law;
    Formula                         stiffness_factor;
    double                          solid_viscosity = 0;

    // Of the fluid.
    std::shared_ptr<const ViscosityLaw> viscosity;
    MeshMotion                          mesh_motion = MeshMotion::hyperelastic;
    bool                                stabilized  = false;

  private:
    Material(const Section &section, unsigned int dim, const std::string &name);
  };
} // namespace monofsi
