#include <monofsi/base/parallel.h>
#include <monofsi/solver/field_norms.h>

#include <cmath>
#include <random>

namespace monofsi
{
  namespace
  {
    PerField
    summed(PerField values)
    {
      std::vector<double> list;
      list.reserve(all_fields.size());
      for (const Field field : all_fields)
        list.push_back(values[field]);
      parallel::sum(list);
      for (std::size_t f = 0; f < list.size(); ++f)
        values[all_fields[f]] = list[f];
      return values;
    }
  } // namespace

  template <int dim>
  FieldNorms<dim>::FieldNorms(const Level<dim> &level)
    : level(level)
    , length(level.domain.diameter)
  {
    for (const Field field : level.fields)
      ++counts[field];
    counts = summed(counts);
    for (const Field field : all_fields)
      counts[field] = std::max(counts[field], 1.);

    for (unsigned int c = 0; c < level.domain.mesh.cells.size(); ++c)
      shear_modulus = std::max(shear_modulus, level.domain.shear_modulus(c));
    for (const Material &material : level.domain.materials)
      if (material.is_solid())
        solid_density = std::max(solid_density, material.density);
      else
        {
          fluid_density = material.density;
          viscosity     = material.viscosity->evaluate(0, nullptr);
        }
  }

  template <int dim>
  PerField
  FieldNorms<dim>::sizes(const Vector &a, const Vector *b) const
  {
    const auto square = [&](const unsigned int i) {
      const double x = a.begin()[i] + (b != nullptr ? b->begin()[i] : 0);
      return x * x;
    };

    // One sum for each of a node's unknowns, so that none waits for another.
    std::array<double, n_node_unknowns<dim>> of_nodes{};
    for (const unsigned int offset : level.offsets)
      if (level.owns(offset))
        for (unsigned int k = 0; k < of_nodes.size(); ++k)
          of_nodes[k] += square(offset + k);

    PerField sums;
    for (unsigned int k = 0; k < dim; ++k)
      {
        sums.displacement += of_nodes[k];
        sums.velocity += of_nodes[velocity_of<dim>(k)];
      }
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const unsigned int first = level.cells[c].pressure;
        double             sum   = 0;
        for (unsigned int i = first; i < first + n_cell_unknowns<dim>; ++i)
          sum += square(i);
        sums[level.fields[first]] += sum;
      }
    sums = summed(sums);

    PerField result;
    for (const Field f : all_fields)
      result[f] = std::sqrt(sums[f] / counts[f]);
    return result;
  }

  template <int dim>
  void
  FieldNorms<dim>::set_scales(const std::vector<PerField> &states,
                              const Iterate               &iterate)
  {
    const Step &step = iterate.step;
    scales           = {};
    for (const PerField &state : states)
      for (const Field f : all_fields)
        scales[f] = std::max(scales[f], state[f]);

    // A prestressed solid has come some way already.
    if (iterate.inflation.size() > 0)
      scales.displacement =
        std::max(scales.displacement, sizes(iterate.inflation).displacement);
    const auto [d, u, p_fluid, p_solid] = scales;

    // Stress per velocity in the fluid, and per displacement in the solid.
    const double drag = viscosity / length + fluid_density * step.rate * length;
    const double stiffness = shear_modulus / length;
    const auto   over = [](double a, double b) { return b > 0 ? a / b : 0; };

    const double weight = iterate.hydrostatic.gradient<dim>().norm() * length;
    const double fluid_stress =
      p_fluid + weight + (drag + fluid_density * u) * u;
    const double stress = fluid_stress + p_solid;

    // A field that is zero needs a scale too. We ask how large the stresses
    // would make it if nothing held them in balance, and take a small share of
    // that.
    const double mass = solid_density * step.rate * step.rate * length;
    const double speed =
      over(fluid_stress, drag + std::sqrt(fluid_density * fluid_stress));

    // The stress of a wild iterate may exceed the stiffness at rest by dozens
    // of orders. Without a limit, its whole displacement would pass for
    // rounding.
    const double shift =
      std::min(over(stress, stiffness + mass + drag * step.rate), 1e4 * length);
    const PerField induced = {1e-8 * shift,
                              1e-7 * speed,
                              1e-3 * fluid_stress,
                              1e-3 * stress + 1e-6 * stiffness * d};
    for (const Field f : all_fields)
      scales[f] = std::max({scales[f], induced[f], 1e-100});
  }

  template <int dim>
  double
  FieldNorms<dim>::relative(const PerField &sizes) const
  {
    double sum = 0;
    for (const Field f : all_fields)
      sum += std::pow(sizes[f] / scales[f], 2);
    return std::sqrt(sum);
  }

  template <int dim>
  PerField
  FieldNorms<dim>::field_weights() const
  {
    PerField weights;
    for (const Field f : all_fields)
      weights[f] = 1 / (counts[f] * scales[f] * scales[f]);
    return weights;
  }

  template <int dim>
  void
  FieldNorms<dim>::inner_product_weights(std::vector<double> &weights) const
  {
    const PerField w = field_weights();
    weights.resize(level.fields.size());
    for (unsigned int i = 0; i < weights.size(); ++i)
      weights[i] = w[level.fields[i]];
  }

  template <int dim>
  void
  FieldNorms<dim>::fill_with_scales(Vector      &vector,
                                    const double least_displacement) const
  {
    PerField sizes     = scales;
    sizes.displacement = std::max(sizes.displacement, least_displacement);
    std::minstd_rand random(1 + parallel::rank());
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      vector.local_element(i) =
        (random() > std::minstd_rand::max() / 2 ? 1 : -1) *
        sizes[level.fields[i]];
  }

  template class FieldNorms<2>;
  template class FieldNorms<3>;
} // namespace monofsi
