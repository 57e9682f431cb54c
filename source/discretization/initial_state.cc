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

  template void
  set_initial_velocity(const Level<2> &, Vector &);
  template void
  set_initial_velocity(const Level<3> &, Vector &);
} // namespace monofsi
