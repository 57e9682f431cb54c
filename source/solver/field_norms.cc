#include <monofsi/base/parallel.h>
#include <monofsi/solver/field_norms.h>

#include <cmath>

namespace monofsi
{
  template <int dim>
  FieldNorms<dim>::FieldNorms(const Level<dim> &level)
    : level(level)
    , length(level.domain.diameter)
  {
    std::vector<double> sums(counts.size());
    for (const auto field : level.fields)
      ++sums[static_cast<unsigned int>(field)];
    parallel::sum(sums);
    for (unsigned int f = 0; f < counts.size(); ++f)
      counts[f] = std::max(sums[f], 1.);

    for (const Material &material : level.domain.materials)
      if (material.is_solid())
        shear_modulus = std::max(shear_modulus, material.law->shear_modulus());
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
    std::vector<double> sums(counts.size());
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      {
        const double x = a.begin()[i] + (b != nullptr ? b->begin()[i] : 0);
        sums[static_cast<unsigned int>(level.fields[i])] += x * x;
      }
    parallel::sum(sums);

    PerField result;
    for (unsigned int f = 0; f < counts.size(); ++f)
      result[f] = std::sqrt(sums[f] / counts[f]);
    return result;
  }

  template <int dim>
  void
  FieldNorms<dim>::set_scales(const std::vector<PerField> &states,
                              const Iterate               &iterate,
                              const double                 tolerance)
  {
    const Step &step = iterate.step;
    scales           = {};
    for (const PerField &state : states)
      for (unsigned int f = 0; f < scales.size(); ++f)
        scales[f] = std::max(scales[f], state[f]);
    const auto [d, u, p_fluid, p_solid] = scales;

    // Stress per velocity in the fluid, and per displacement in the solid.
    const double drag = viscosity / length + fluid_density * step.rate * length;
    const double stiffness = shear_modulus / length;
    const auto   over = [](double a, double b) { return b > 0 ? a / b : 0; };

    const double weight = iterate.hydrostatic.gradient<dim>().norm() * length;
    const double fluid_stress =
      p_fluid + weight + (drag + fluid_density * u) * u;
    const double   stress  = fluid_stress + p_solid + stiffness * d;
    const PerField induced = {
      1e-6 * over(stress, stiffness),
      1e-6 * over(fluid_stress, drag + std::sqrt(fluid_density * fluid_stress)),
      1e-3 * fluid_stress,
      1e-3 * stress};

    // Strain is known to a few units in the last place of F = I + grad d.
    const double epsilon = 1e-15;
    rounding[0]          = epsilon * (length + over(stress, stiffness));
    rounding[1] = step.rate * rounding[0] + epsilon * over(fluid_stress, drag);
    rounding[2] = drag * rounding[1];
    rounding[3] = 10 * stiffness * rounding[0] + rounding[2];

    for (unsigned int f = 0; f < scales.size(); ++f)
      scales[f] =
        std::max({scales[f], induced[f], rounding[f] / tolerance, 1e-100});
  }

  template <int dim>
  double
  FieldNorms<dim>::relative(const PerField &sizes) const
  {
    double sum = 0;
    for (unsigned int f = 0; f < scales.size(); ++f)
      sum += std::pow(sizes[f] / scales[f], 2);
    return std::sqrt(sum);
  }

  template <int dim>
  bool
  FieldNorms<dim>::is_rounding(const PerField &errors,
                               const double    tolerance) const
  {
    // The factor allows for what the equations make of a rounding error.
    for (unsigned int f = 0; f < scales.size(); ++f)
      if (!(errors[f] <=
            tolerance * scales[f] + 1e3 * rounding[f] + 1e-11 * scales[f]))
        return false;
    return true;
  }

  template <int dim>
  void
  FieldNorms<dim>::inner_product_weights(std::vector<double> &weights) const
  {
    PerField w;
    for (unsigned int f = 0; f < scales.size(); ++f)
      w[f] = 1 / (counts[f] * scales[f] * scales[f]);
    weights.resize(level.fields.size());
    for (unsigned int i = 0; i < weights.size(); ++i)
      weights[i] = w[static_cast<unsigned int>(level.fields[i])];
  }

  template <int dim>
  void
  FieldNorms<dim>::fill_with_scales(Vector &vector) const
  {
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      vector.local_element(i) =
        ((i * i * 2654435761U) >> 31 == 0 ? 1 : -1) *
        scales[static_cast<unsigned int>(level.fields[i])];
  }

  template class FieldNorms<2>;
  template class FieldNorms<3>;
} // namespace monofsi
