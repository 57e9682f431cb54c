#include <monofsi/physics/vectorized_hyperelastic.h>

namespace monofsi
{
  /// W = C1 (I1 - 3) + C2 (tr C^-1 - 3), incompressible. Where J = 1,
  /// tr C^-1 = I2/I3 is the usual I2, and the Cauchy stress is
  /// -p I + 2 C1 (B - I) - 2 C2 (B^-1 - I).
  class MooneyRivlin : public VectorizedHyperelastic<MooneyRivlin>
  {
  public:
    MooneyRivlin(const Section &section, unsigned int /*dim*/)
      : c1(section.number("C1",
                          required,
                          Range::non_negative(),
                          "The shear modulus is 2 (C1 + C2) [Pa]."))
      , c2(section.number("C2", required, Range::any(), "See C1 [Pa]."))
    {
      section.describe(
        "An incompressible rubber with two constants, as in the paper.");
      if (c1 + c2 <= 0 && !section.describing())
        section.fail("C2", "the shear modulus 2 (C1 + C2) must be positive.");
    }

    template <int dim, typename Number>
    Number
    energy(const Strain<dim, Number> &strain) const
    {
      return c1 * (strain.I1() - 3.) + c2 * (strain.I2() / strain.I3() - 3.);
    }

  private:
    double c1, c2;
  };

  const RegisterSolidLaw<MooneyRivlin> mooney_rivlin("Mooney-Rivlin");
} // namespace monofsi
