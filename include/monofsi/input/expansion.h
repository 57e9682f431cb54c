#pragma once

#include <string>

namespace monofsi
{
  /// How a number changes when an input moves by a small step h > 0 in one
  /// direction. To leading order it becomes
  ///
  ///     value + coefficient h^order.
  ///
  /// With an order of 1 this is the dual number of automatic differentiation.
  /// Sacado's dual numbers would not do for a user's formulas, which are often
  /// evaluated exactly on a kink. There `abs` and `max` must choose their
  /// branch by the direction of the step, and sqrt(c^2) at c = 0 must come out
  /// as h, which needs the order.
  ///
  /// `value` is the limit for h -> 0. At a jump that differs from the value at
  /// h = 0.
  struct Expansion
  {
    double value = 0, coefficient = 0, order = 1;

    /// The one-sided derivative by h. It is infinite if the order is below 1,
    /// and not a number if the step leaves the domain of a function.
    double
    slope() const;

    /// -1, 0 or 1, for a small h > 0.
    double
    sign() const;
  };

  Expansion
  operator-(const Expansion &a);

  Expansion
  operator+(const Expansion &a, const Expansion &b);

  Expansion
  operator-(const Expansion &a, const Expansion &b);

  Expansion
  operator*(const Expansion &a, const Expansion &b);

  Expansion
  operator/(const Expansion &a, const Expansion &b);

  Expansion
  power(const Expansion &base, const Expansion &exponent);

  /// The same as std::atan2().
  Expansion
  polar_angle(const Expansion &y, const Expansion &x);

  /// The greatest whole number that is not above @p a, for a small h > 0.
  double
  whole_part(const Expansion &a);

  /// A function of one argument that is smooth inside its domain.
  using SmoothFunction = Expansion (*)(const Expansion &);

  /// The function that formulas know by this @p name, or null if that is not
  /// such a function.
  SmoothFunction
  smooth_function(const std::string &name);
} // namespace monofsi
