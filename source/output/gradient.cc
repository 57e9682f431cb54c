#include <monofsi/base/parallel.h>
#include <monofsi/output/gradient.h>

namespace monofsi
{
  namespace
  {
    /// The step of a difference, relative to the unknown's scale.
    constexpr double difference_step = 1e-4;
  } // namespace

  template <int dim>
  Gradient<dim>::Gradient(const Level<dim> &level, const Iterate &iterate)
    : entries(level.make_vector())
    , level(level)
    , state(iterate.now)
  {
    import_ghosts(state);
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      if (level.fields[i] != Field::displacement)
        {
          double &greatest = is_pressure(level.fields[i]) ? pressure : speed;
          greatest = std::max(greatest, std::abs(state.local_element(i)));
        }
    speed    = parallel::max(speed);
    pressure = parallel::max(pressure);
  }

  template <int dim>
  void
  Gradient<dim>::add(const unsigned int                           c,
                     const std::function<double(const Vector &)> &function)
  {
    const auto vary = [&](const unsigned int first,
                          const unsigned int count,
                          const double       scale) {
      const double step = difference_step * (scale > 0 ? scale : 1);
      for (unsigned int i = first; i < first + count; ++i)
        {
          const double value = state.local_element(i), up = value + step,
                       down      = value - step;
          state.local_element(i) = up;
          const double above     = function(state);
          state.local_element(i) = down;
          entries.local_element(i) += (above - function(state)) / (up - down);
          state.local_element(i) = value;
        }
    };

    // In a fluid at rest, the step in the velocity must still show beside the
    // pressure.
    const auto  &cell = level.cells[c];
    const double least_speed =
      1e-4 * std::sqrt(pressure / cell.material->density);
    const double thickness = 1 / invert(level.axes_of(cell)).norm();
    for (const unsigned int node : cell.nodes)
      {
        vary(level.offsets[node], dim, thickness);
        vary(velocity_of<dim>(level.offsets[node]),
             dim,
             std::max(speed, least_speed));
      }
    vary(cell.pressure, n_cell_unknowns<dim>, pressure);
  }

  template class Gradient<2>;
  template class Gradient<3>;
} // namespace monofsi
