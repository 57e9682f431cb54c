#pragma once

#include <monofsi/input/registry.h>

#include <functional>
#include <memory>

namespace monofsi
{
  /// A fluid's dynamic viscosity as a function of its shear rate.
  class ViscosityLaw
  {
  public:
    virtual ~ViscosityLaw() = default;

    /// The viscosity at the squared shear rate 2 D:D, and, unless @p slope is
    /// null, its derivative by that square.
    virtual double
    evaluate(double shear_rate_squared, double *slope) const = 0;

    /// If so, the equations ask for it once and not at each point.
    virtual bool
    is_constant() const
    {
      return false;
    }
  };

  using ViscosityLaws =
    Registry<std::function<std::unique_ptr<ViscosityLaw>(const Section &)>>;
} // namespace monofsi
