#include <monofsi/physics/vectorized_hyperelastic.h>

namespace monofsi
{
  /// W = C1 s + C2 s^2 + C3 s^3 with s = I1 - 3, incompressible.
  class Yeoh : public VectorizedHyperelastic<Yeoh>
  {
  public:
    Yeoh(const Section &section, unsigned int /*dim*/)
      : c1(section.number("C1",
                          required,
                          Range::positive(),
                          "Half the shear modulus at rest [Pa]."))
      , c2(section.number("C2", 0, Range::any(), "Of (I1 - 3)^2 [Pa]."))
      , c3(section.number("C3", 0, Range::any(), "Of (I1 - 3)^3 [Pa]."))
    {
      section.describe("An incompressible rubber that stiffens or softens as "
                       "it is stretched.");
    }

    template <int dim, typename Number>
    Number
    energy(const Strain<dim, Number> &strain) const
    {
      const Number s = strain.I1() - 3.;
      return s * (c1 + s * (c2 + s * c3));
    }

  private:
    double c1, c2, c3;
  };

  const RegisterSolidLaw<Yeoh> yeoh("Yeoh");
} // namespace monofsi
