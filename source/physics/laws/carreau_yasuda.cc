#include <monofsi/physics/viscosity_law.h>

#include <Sacado.hpp>

namespace monofsi
{
  /// mu = mu_inf + (mu_0 - mu_inf) (1 + (lambda gamma)^a)^((n - 1)/a)
  class CarreauYasuda : public ViscosityLaw
  {
  public:
    explicit CarreauYasuda(const Section &section)
      : mu_0(section.number("Viscosity",
                            required,
                            Range::positive(),
                            "Dynamic viscosity at rest [Pa s]."))
      , mu_inf(section.number("Infinite shear viscosity",
                              required,
                              Range::non_negative(),
                              "The limit at high shear rates [Pa s]."))
      , lambda(section.number("Relaxation time",
                              required,
                              Range::positive(),
                              "One over the shear rate of the change [s]."))
      , n(section.number("Power index",
                         required,
                         Range::positive(),
                         "Below 1 the fluid thins under shear."))
      , a(section.number(
          "Yasuda exponent", 2, Range::positive(), "2 gives Carreau's fluid."))
    {
      section.describe(
        "A fluid such as blood, whose viscosity changes with the shear rate.");
    }

    double
    evaluate(const double shear_rate_squared, double *slope) const override
    {
      // For a < 2 the slope is infinite at rest; the offset keeps it finite.
      using Number = Sacado::Fad::SFad<double, 1>;
      const Number s =
        lambda * lambda * Number(1, 0, shear_rate_squared) + 1e-40;
      const Number mu =
        mu_inf + (mu_0 - mu_inf) * pow(1. + pow(s, a / 2), (n - 1) / a);
      if (slope != nullptr)
        *slope = mu.dx(0);
      return mu.val();
    }

  private:
    double mu_0, mu_inf, lambda, n, a;
  };

  const ViscosityLaws::Entry
    carreau_yasuda("Carreau-Yasuda", [](const Section &section) {
      return std::make_unique<CarreauYasuda>(section);
    });
} // namespace monofsi
