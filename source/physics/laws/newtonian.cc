#include <monofsi/physics/viscosity_law.h>

namespace monofsi
{
  class Newtonian : public ViscosityLaw
  {
  public:
    explicit Newtonian(const Section &section)
      : viscosity(section.number("Viscosity",
                                 required,
                                 Range::positive(),
                                 "Dynamic viscosity [Pa s]."))
    {
      section.describe("A constant viscosity.");
    }

    double
    evaluate(double /*shear_rate_squared*/, double *slope) const override
    {
      if (slope != nullptr)
        *slope = 0;
      return viscosity;
    }

    bool
    is_constant() const override
    {
      return true;
    }

  private:
    double viscosity;
  };

  const ViscosityLaws::Entry newtonian("Newtonian", [](const Section &section) {
    return std::make_unique<Newtonian>(section);
  });
} // namespace monofsi
