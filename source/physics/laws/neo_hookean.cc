#include <monofsi/physics/vectorized_hyperelastic.h>

namespace monofsi
{
  /// W = mu/2 (I1 - 3) - mu ln J + lambda/2 (J - 1)^2. The base class adds the
  /// second term, and the pressure carries the third.
  class NeoHookean : public VectorizedHyperelastic<NeoHookean>
  {
  public:
    NeoHookean(const Section &section, unsigned int /*dim*/)
    {
      section.describe("The simplest rubber, incompressible by default.");
      const LameConstants lame(section, true);
      mu     = lame.mu;
      lambda = lame.lambda;
    }

    template <int dim, typename Number>
    Number
    energy(const Strain<dim, Number> &strain) const
    {
      return mu / 2 * (strain.I1() - 3.);
    }

  private:
    double mu;
  };

  const RegisterSolidLaw<NeoHookean> neo_hookean("neo-Hookean");
} // namespace monofsi
