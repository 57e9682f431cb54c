#pragma once

#include <array>

/// Parabolas and Gauss's three-point rule on the interval from 0 to 1. The
/// shape functions and the quadrature of squares and cubes are products of
/// these.
namespace monofsi::line
{
  using Points = std::array<double, 3>;
  using Matrix = std::array<std::array<double, 3>, 3>;

  inline constexpr Points nodes = {0, 0.5, 1};

  /// The square root of 3/20.
  inline constexpr double gauss_offset  = 0.38729833462074168852;
  inline constexpr Points gauss_points  = {0.5 - gauss_offset,
                                           0.5,
                                           0.5 + gauss_offset};
  inline constexpr Points gauss_weights = {5. / 18, 8. / 18, 5. / 18};

  /// Entry (q, i): at x[q], the value or slope of the parabola that is one at
  /// support[i] and zero at the other two.
  constexpr Matrix
  lagrange(const Points &support, const Points &x, const bool slope)
  {
    Matrix m{};
    for (unsigned int q = 0; q < 3; ++q)
      for (unsigned int i = 0; i < 3; ++i)
        {
          const double a = support[(i + 1) % 3], b = support[(i + 2) % 3];
          m[q][i] = (slope ? 2 * x[q] - a - b : (x[q] - a) * (x[q] - b)) /
                    ((support[i] - a) * (support[i] - b));
        }
    return m;
  }

  constexpr unsigned int
  power(const unsigned int base, const unsigned int exponent)
  {
    return exponent == 0 ? 1 : base * power(base, exponent - 1);
  }

  /// In a grid of @p n points along each axis, with x running fastest: the
  /// place of a point along one axis.
  constexpr unsigned int
  digit(const unsigned int point,
        const unsigned int axis,
        const unsigned int n = 3)
  {
    return point / power(n, axis) % n;
  }
} // namespace monofsi::line
