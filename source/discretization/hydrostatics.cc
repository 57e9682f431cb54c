
#include <monofsi/discretization/hydrostatics.h>

namespace monofsi
{
  HydrostaticPressure
  HydrostaticPressure::of(const Domain &domain,
                          const double  time,
                          const double  load)
  {
    const Material &fluid = domain.materials[0];
    if (fluid.is_solid() || fluid.body_force.is_zero())
      return {};

    HydrostaticPressure result{{}, domain.fluid_center, fluid.density};
    for (unsigned int k = 0; k < domain.mesh.dim; ++k)
      if (!fluid.body_force.depends_on_space(k))
        result.gravity[k] = load * fluid.body_force.value({}, time, k);
    return result;
  }

  template <int dim>
  void
  HydrostaticPressure::add_to_unknowns(const Level<dim> &level,
                                       const double      factor,
                                       Vector           &y) const
  {
    if (is_zero())
      return;
    import_ghosts(y);
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      if (const auto &cell = level.cells[c]; !cell.material->is_solid())
        {
          const auto x     = level.positions_of(cell),
                     d     = level.vectors_of(cell, y);
          const auto value = [&](const unsigned int i) {
            return factor * at(x[i] + d[i]);
          };
          y.local_element(cell.pressure) += value(level.unit.center);
          for (unsigned int k = 0; k < dim; ++k)
            y.local_element(cell.pressure + 1 + k) +=
              level.unit.slopes_at_center[k].apply(value) / pressure_slope;
        }
  }

  template void
  HydrostaticPressure::add_to_unknowns(const Level<2> &,
                                       double,
                                       Vector &) const;
  template void
  HydrostaticPressure::add_to_unknowns(const Level<3> &,
                                       double,
                                       Vector &) const;
} // namespace monofsi
