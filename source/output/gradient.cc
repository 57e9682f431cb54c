#include <monofsi/base/difference_quotient.h>
#include <monofsi/base/parallel.h>
#include <monofsi/output/gradient.h>

#include <random>

namespace monofsi
{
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
  auto
  Gradient<dim>::unknowns_of(const unsigned int c) const
    -> std::array<Unknowns, 3>
  {
    // A field that is zero gets a scale from the material: a solid's from its
    // modulus and its speed of sound, the fluid's from a Reynolds number of 1.
    const auto     &cell      = level.cells[c];
    const Material &material  = *cell.material;
    const double    thickness = 1 / invert(level.axes_of(cell)).norm();
    double          velocity = speed, stress = 0;
    if (material.is_solid())
      {
        stress = level.domain.shear_modulus(cell.coarse);
        if (velocity == 0)
          velocity = std::sqrt(stress / material.density);
      }
    else
      {
        const double viscosity = material.viscosity->evaluate(0, nullptr);
        if (velocity == 0)
          velocity = viscosity / (material.density * level.domain.diameter);
        stress = viscosity * velocity / thickness;
      }

    std::array<Unknowns, 3> unknowns = {
      {{{}, thickness}, {{}, velocity}, {{}, std::max(pressure, stress)}}};
    for (const unsigned int node : cell.nodes)
      for (unsigned int i = level.offsets[node]; i < level.offsets[node] + dim;
           ++i)
        {
          unknowns[0].offsets.push_back(i);
          unknowns[1].offsets.push_back(velocity_of<dim>(i));
        }
    for (unsigned int m = 0; m < n_cell_unknowns<dim>; ++m)
      unknowns[2].offsets.push_back(cell.pressure + m);
    return unknowns;
  }

  template <int dim>
  double
  Gradient<dim>::value_after(const Unknowns &unknowns,
                             const double    step,
                             const Function &function)
  {
    std::minstd_rand               random;
    std::uniform_real_distribution between(-1., 1.);
    std::vector<double>            before;
    for (const unsigned int i : unknowns.offsets)
      {
        before.push_back(state.local_element(i));
        state.local_element(i) += step * between(random);
      }
    const double value = function(state);
    for (std::size_t k = before.size(); k-- > 0;)
      state.local_element(unknowns.offsets[k]) = before[k];
    return value;
  }

  template <int dim>
  void
  Gradient<dim>::add(const unsigned int c, const Function &function)
  {
    // The search for a field's step starts at this part of its scale.
    constexpr double first_part = 1e-4;

    // The function's rounding error is that of its largest terms, which may
    // cancel. Changing each field in turn shows their size.
    const std::array<Unknowns, 3> fields = unknowns_of(c);
    const double                  here   = function(state);
    double                        size   = 0;
    for (const Unknowns &field : fields)
      size += std::abs(value_after(field, first_part * field.scale, function) -
                       here) /
              first_part;

    for (const Unknowns &field : fields)
      {
        DifferenceQuotient quotient;
        quotient.function = [&](const double step) {
          return std::optional(std::vector{value_after(field, step, function)});
        };
        quotient.at_zero        = {here};
        quotient.group_of_entry = {0};
        quotient.groups         = {{size}};
        quotient.first_step     = first_part * field.scale;
        const double step       = quotient.find().steps[0];

        for (const unsigned int i : field.offsets)
          {
            const double value = state.local_element(i), up = value + step,
                         down      = value - step;
            state.local_element(i) = up;
            const double above     = function(state);
            state.local_element(i) = down;
            if (up > down)
              entries.local_element(i) +=
                (above - function(state)) / (up - down);
            state.local_element(i) = value;
          }
      }
  }

  template class Gradient<2>;
  template class Gradient<3>;
} // namespace monofsi
