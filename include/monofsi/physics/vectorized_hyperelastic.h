#pragma once

#include <monofsi/physics/hyperelastic.h>
#include <monofsi/physics/numbers.h>
#include <monofsi/physics/pack_law.h>

namespace monofsi
{
  /// A faster base than Hyperelastic, for a law that has no fibres and whose
  /// energy has no `if`.
  template <typename Law>
  class VectorizedHyperelastic : public Hyperelastic<Law>, public PackLaw
  {
  public:
    [[gnu::flatten]] void
    evaluate_lanes(const unsigned int dim,
                   const Pack        *E,
                   const Pack        *direction,
                   Pack              *S,
                   Pack              *slope) const final
    {
      constexpr Fibers none{};
      if (direction == nullptr && dim == 2)
        this->template find_stress<2>(E, none, S);
      else if (direction == nullptr)
        this->template find_stress<3>(E, none, S);
      else if (dim == 2)
        this->template stress_along<2>(E, direction, none, S, slope);
      else
        this->template stress_along<3>(E, direction, none, S, slope);
    }
  };
} // namespace monofsi
