#include <monofsi/base/parallel.h>
#include <monofsi/discretization/initial_state.h>

namespace monofsi
{
  template <int dim>
  void
  set_initial_velocity(const Level<dim> &level, Vector &y)
  {
    parallel::collectively([&] {
      for (const auto &cell : level.cells)
        for (const unsigned int node : cell.nodes)
          if (const unsigned int offset = level.offsets[node];
              level.solid[offset] == cell.material->is_solid())
            std::copy_n(cell.material->initial_velocity
                          .vector(Vector3(level.positions[node]), 0)
                          .begin(),
                        dim,
                        y.begin() + velocity_of<dim>(offset));
    });
  }

  template <int dim>
  void
  set_initial_pressure(const Equations<dim> &equations, Vector &y)
  {
    const Level<dim> &level     = equations.level;
    const Vector     &inflation = equations.iterate().inflation;
    for (unsigned int c = 0; inflation.size() > 0 && c < level.n_owned_cells;
         ++c)
      if (const unsigned int p = level.cells[c].pressure;
          level.cells[c].material->is_solid())
        std::copy_n(inflation.begin() + p, n_cell_unknowns<dim>, y.begin() + p);
      else
        y.local_element(p) = level.domain.prestress;
  }

  template void
  set_initial_pressure(const Equations<2> &, Vector &);
  template void
  set_initial_pressure(const Equations<3> &, Vector &);
  template void
  set_initial_velocity(const Level<2> &, Vector &);
  template void
  set_initial_velocity(const Level<3> &, Vector &);
} // namespace monofsi
