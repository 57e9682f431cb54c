#pragma once

#include <monofsi/solver/field_norms.h>

namespace monofsi
{
  /// An iterate of Newton's method, with what is known of it.
  struct NewtonPoint
  {
    Vector y;

    /// `lift` is the change of y that satisfies the constraints. `rhs` is minus
    /// the residual at y + lift, to first order. `z` is the preconditioner
    /// applied to that, and so an estimate of the error that remains.
    Vector lift, rhs, z;

    /// Of y, of lift + z, and of their sum.
    PerField sizes{}, errors{}, corrected_sizes{};

    void
    swap(NewtonPoint &other)
    {
      y.swap(other.y);
      lift.swap(other.lift);
      rhs.swap(other.rhs);
      z.swap(other.z);
      std::swap(sizes, other.sizes);
      std::swap(errors, other.errors);
      std::swap(corrected_sizes, other.corrected_sizes);
    }
  };
} // namespace monofsi
