#include <monofsi/physics/pack_law.h>
#include <monofsi/physics/solid_law.h>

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
