#include <monofsi/physics/vectorized_hyperelastic.h>

namespace monofsi
{
  /// W = mu E:E + lambda/2 (tr E)^2. The pressure carries the second term.
  class SaintVenantKirchhoff
    : public VectorizedHyperelastic<SaintVenantKirchhoff>
  {
  public:
    SaintVenantKirchhoff(const Section &section, unsigned int /*dim*/)
    {
      section.describe(
        "Linear elasticity for large rotations and small strains.");
      const LameConstants lame(section, false);
      mu            = lame.mu;
      lambda        = lame.lambda;
      volume_change = VolumeChange::strain_trace;
    }

    template <int dim, typename Number>
    Number
    energy(const Strain<dim, Number> &strain) const
    {
      Number W(0.);
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = i; j < dim; ++j)
          {
            const Number E_ij = 0.5 * (strain.C(i, j) - (i == j ? 1. : 0.));
            W += (i == j ? 1 : 2) * mu * E_ij * E_ij;
          }
      return W;
    }

  private:
    double mu;
  };

  const RegisterSolidLaw<SaintVenantKirchhoff>
    saint_venant_kirchhoff("Saint Venant-Kirchhoff");
} // namespace monofsi
