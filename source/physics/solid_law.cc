#include <monofsi/physics/pack_law.h>
#include <monofsi/physics/solid_law.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace monofsi
{
  void
  SolidLaw::evaluate_along(const unsigned int dim,
                           const double      *E,
                           const double      *direction,
                           const Fibers      &fibers,
                           double            *S,
                           double            *slope) const
  {
    const unsigned int n = n_symmetric(dim);
    double             tangent[n_symmetric(3) * n_symmetric(3)];
    evaluate(dim, E, fibers, S, tangent);
    for (std::size_t k = 0; k < n; ++k)
      slope[k] =
        std::inner_product(direction, direction + n, tangent + k * n, 0.);
  }

  double
  SolidLaw::evaluate_precisely(const unsigned int dim,
                               const double      *E,
                               const Fibers      &fibers,
                               double            *S) const
  {
    // At this strain the law's own energy and the expansion below both have a
    // relative error of about 1e-8.
    constexpr double small_strain = 1e-4;

    const unsigned int n = n_symmetric(dim);
    if (std::any_of(E, E + n, [](double e) {
          return std::abs(e) > small_strain;
        }))
      return evaluate(dim, E, fibers, S, nullptr);

    // With the tangent D, the stress is S(0) + D(E/2) E up to the cube of the
    // strain, and the energy is W(0) + (S(0) + D(E/3) E / 2) : E up to its
    // fourth power.
    using Entries       = std::array<double, n_symmetric(3)>;
    const auto slope_at = [&](const double fraction) {
      Entries strain{}, stress{}, slope{};
      for (unsigned int k = 0; k < n; ++k)
        strain[k] = fraction * E[k];
      evaluate_along(
        dim, strain.data(), E, fibers, stress.data(), slope.data());
      return slope;
    };
    const Entries at_half = slope_at(1. / 2), at_third = slope_at(1. / 3);

    double energy = evaluate(dim, Entries().data(), fibers, S, nullptr);
    for (unsigned int k = 0; k < n; ++k)
      {
        // An entry off the diagonal stands twice in the tensor.
        energy += (k < dim ? 1 : 2) * (S[k] + at_third[k] / 2) * E[k];
        S[k] += at_half[k];
      }
    return energy;
  }

  void
  SolidLaw::calibrate()
  {
    in_lanes = dynamic_cast<const PackLaw *>(this);

    const double E[6]   = {};
    const Fibers fibers = {{{1, 0, 0}, {1, 0, 0}}};
    double       S[6], tangent[6][6];

    // Direction z is across the fibres.
    rest_stress = 0;
    evaluate(3, E, fibers, S, nullptr);
    rest_stress = S[2];
    evaluate(3, E, fibers, S, tangent[0]);
    rest_shear_modulus = tangent[5][5] / 2;
  }

  LameConstants::LameConstants(const Section &section,
                               const bool     may_be_incompressible)
  {
    const auto shear = section.optional_number(
      "Shear modulus", Range::positive(), "Give this or Young modulus [Pa].");
    const auto young = section.optional_number(
      "Young modulus", Range::positive(), "In place of Shear modulus [Pa].");
    const double nu = may_be_incompressible ?
                        section.number("Poisson ratio",
                                       0.5,
                                       {-1, 0.5, true, false},
                                       "0.5 is exactly incompressible.") :
                        section.number("Poisson ratio",
                                       required,
                                       {-1, 0.5, true, true},
                                       "This law is always compressible.");

    if (shear.has_value() == young.has_value() && !section.describing())
      section.fail(young ? "Young modulus" : "Shear modulus",
                   "give exactly one of 'Shear modulus' and 'Young modulus'.");

    mu     = shear ? *shear : young.value_or(1) / (2 * (1 + nu));
    lambda = nu == 0.5 ? std::numeric_limits<double>::infinity() :
                         2 * mu * nu / (1 - 2 * nu);
  }
} // namespace monofsi
