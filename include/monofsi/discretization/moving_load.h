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

    /// From `load(moved point)`. A formula is text, which Sacado cannot see
    /// into, so the gradient is a central difference over twice @p h.
    template <typename Load>
    static MovingLoad
    differentiate(const Load &load, const Coordinates &moved, const double h)
    {
      MovingLoad result{load(moved), {}};
      for (unsigned int j = 0; j < dim; ++j)
        {
          Coordinates ahead = moved, behind = moved;
          ahead[j] += h;
          behind[j] -= h;
          const Tensor<1, dim> up   = (load(ahead) - result.value) / h,
                               down = (result.value - load(behind)) / h;

          // At a kink, such as a waterline, the steeper side keeps Newton's
          // method from overshooting.
          const Tensor<1, dim> slope =
            up.norm() > 2 * down.norm() ? up :
            down.norm() > 2 * up.norm() ? down :
                                          (up + down) / 2;
          for (unsigned int i = 0; i < dim; ++i)
            result.gradient[i][j] = slope[i];
        }
      return result;
    }
  };
} // namespace monofsi
