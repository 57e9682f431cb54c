#pragma once

#include <monofsi/solver/field_norms.h>

namespace monofsi
{
  /// An iterate of Newton's method, with what is known of it.
  struct NewtonPoint
  {
    Vector y;

    /// What satisfies the constraints, minus the residual that then remains to
    /// first order, and the preconditioner's answer to that.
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
