#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// A load at one point, and its derivative by the point's displacement.
  template <int dim>
  struct MovingLoad
  {
    Tensor<1, dim> value;
    Tensor<2, dim> gradient;

    /// The exact gradient of a @p formula by the point @p moved. The formula's
    /// `x`, `y` and `z` stand for the @p particle. Without one they stand for
    /// the moved point too, as they do in the fluid.
    ///
    /// Next to a kink, such as a waterline, it is the gradient of the steeper
    /// side, which keeps Newton's method from overshooting. "Next to" means
    /// within a millionth of the @p domain's diameter.
    static Tensor<2, dim>
    gradient_of(const Formula                    &formula,
                const std::optional<Coordinates> &particle,
                const Coordinates                &moved,
                double                            time,
                const Domain                     &domain);
  };
} // namespace monofsi
