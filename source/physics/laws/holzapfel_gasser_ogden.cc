#include <monofsi/physics/hyperelastic.h>

namespace monofsi
{
  /// An incompressible neo-Hookean matrix with one or two families of fibres,
  /// each of which adds k1/(2 k2) (exp(k2 e^2) - 1) while its mean strain
  /// e = kappa (I1 - 3) + (1 - 3 kappa) (I4 - 1) is positive.
  class HolzapfelGasserOgden : public Hyperelastic<HolzapfelGasserOgden>
  {
  public:
    HolzapfelGasserOgden(const Section &section, const unsigned int dim)
      : k1(section.number("K1",
                          required,
                          Range::non_negative(),
                          "Stiffness of the fibres [Pa]."))
      , k2(section.number(
          "K2", required, Range::positive(), "How fast the fibres stiffen."))
      , kappa(section.number("Dispersion",
                             0,
                             Range::between(0, 1. / 3),
                             "0 for aligned fibres, 1/3 for isotropic ones."))
    {
      section.describe("A neo-Hookean matrix with one or two families of "
                       "fibres, as in an artery.");
      const LameConstants lame(section, true);
      mu     = lame.mu;
      lambda = lame.lambda;

      FormulaOptions options;
      options.allows_mesh_data = true;
      fiber_directions         = {section.formula(
        "Fiber direction 1",
        required,
        dim,
        "In the mesh as given; of any length and sign, and zero where there "
                "are "
                "no fibres. In 2D it may have a z component. May name the mesh's data.",
        options)};
      const Formula second     = section.formula("Fiber direction 2",
                                             "0",
                                             dim,
                                             "0 if there is only one family.",
                                             options);
      if (!second.is_zero())
        fiber_directions.push_back(second);
    }

    template <int dim, typename Number>
    Number
    energy(const Strain<dim, Number> &strain) const
    {
      const Number s = strain.I1() - 3.;
      Number       W = mu / 2 * s;
      for (unsigned int family = 0; family < fiber_directions.size(); ++family)
        {
          const Number e =
            kappa * s + (1 - 3 * kappa) * (strain.I4(family) - 1.);

          // At rest e is zero but for rounding. Counting the fibres as taut
          // there gives Newton's first step the same stiffness everywhere.
          if (strain.has_fibers(family) && e > -1e-14)
            W += k1 / (2 * k2) * (exp(k2 * e * e) - 1.);
        }
      return W;
    }

  private:
    double k1, k2, kappa, mu;
  };

  const RegisterSolidLaw<HolzapfelGasserOgden>
    holzapfel_gasser_ogden("Holzapfel-Gasser-Ogden");
} // namespace monofsi
