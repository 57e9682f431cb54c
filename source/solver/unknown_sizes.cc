#include <monofsi/solver/unknown_sizes.h>

namespace monofsi
{
  template <int dim>
  PerField
  field_sizes(const Equations<dim> &equations)
  {
    const Level<dim> &level  = equations.level;
    const Domain     &domain = level.domain;
    const double      rate   = equations.iterate().step.rate;

    // A displacement of one cell's width h is a strain of one. The stress per
    // strain is about G + rho (h rate)^2 in a solid, and the stress per rate of
    // strain is about mu + rho h^2 rate in the fluid.
    const double h = domain.cell_width * std::pow(domain.mesh.cells.size() /
                                                    level.subdivision.n_cells(),
                                                  1. / dim);
    double       modulus = 0, viscosity = 0, fluid_rate = rate;
    for (unsigned int c = 0; c < domain.mesh.cells.size(); ++c)
      if (const Material &solid = domain.material(c); solid.is_solid())
        modulus = std::max(modulus,
                           domain.shear_modulus(c, rate) +
                             solid.density * h * h * rate * rate);

    // In a time step the solid gives the fluid its own rate of strain. In a
    // steady state we take the rate at which both have the same stress, or
    // else that of viscous diffusion across a cell.
    if (const Material &fluid = domain.materials[0]; !fluid.is_solid())
      {
        viscosity =
          fluid.viscosity->evaluate(0, nullptr) + fluid.density * h * h * rate;
        if (rate == 0)
          fluid_rate = modulus > 0 ? modulus / viscosity :
                                     viscosity / (fluid.density * h * h);
      }
    return {h, h * fluid_rate, viscosity * fluid_rate, modulus};
  }

  template <int dim>
  std::vector<double>
  unknown_sizes(const Equations<dim> &equations, const Patch &patch)
  {
    const Level<dim>   &level = equations.level;
    const PerField      sizes = field_sizes(equations);
    std::vector<double> result(dim * patch.mesh_nodes.size(),
                               sizes.displacement);

    // The unknown of a solid's momentum is its displacement.
    for (const unsigned int node : patch.momentum_nodes)
      result.insert(result.end(),
                    dim,
                    level.solid[level.offsets[node]] ? sizes.displacement :
                                                       sizes.velocity);
    for (const unsigned int cell : patch.cells)
      result.insert(result.end(),
                    n_cell_unknowns<dim>,
                    level.cells[cell].material->is_solid() ?
                      sizes.solid_pressure :
                      sizes.fluid_pressure);
    return result;
  }

  template PerField
  field_sizes(const Equations<2> &);
  template PerField
  field_sizes(const Equations<3> &);
  template std::vector<double>
  unknown_sizes(const Equations<2> &, const Patch &);
  template std::vector<double>
  unknown_sizes(const Equations<3> &, const Patch &);
} // namespace monofsi
