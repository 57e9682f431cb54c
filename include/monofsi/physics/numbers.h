#pragma once

#include <monofsi/base/pack.h>

#include <deal.II/base/tensor.h>

#include <Sacado.hpp>

#include <array>
#include <type_traits>

// The equations are templates on two types. `Real` holds data: a double, or a
// Pack with one cell in each lane. `Number` holds whatever depends on the
// unknowns: a Real, or a Sacado number that carries derivatives along.

namespace monofsi
{
  /// A value with @p n derivatives.
  template <typename Real, int n>
  using Dual = Sacado::Fad::SFad<Real, n>;
} // namespace monofsi

// What deal.II's Tensor must know to hold these types.
namespace dealii
{
  template <>
  struct EnableIfScalar<monofsi::Pack>
  {
    using type = monofsi::Pack;
  };

  template <typename Real, int n>
  struct EnableIfScalar<monofsi::Dual<Real, n>>
  {
    using type = monofsi::Dual<Real, n>;
  };

  namespace internal
  {
    template <typename Real, int n, typename Other>
    struct ProductTypeImpl<monofsi::Dual<Real, n>, Other>
    {
      using type = monofsi::Dual<Real, n>;
    };

    template <typename Real, int n>
    struct ProductTypeImpl<double, monofsi::Dual<Real, n>>
    {
      using type = monofsi::Dual<Real, n>;
    };

    template <int n>
    struct ProductTypeImpl<monofsi::Pack, monofsi::Dual<monofsi::Pack, n>>
    {
      using type = monofsi::Dual<monofsi::Pack, n>;
    };
  } // namespace internal
} // namespace dealii

namespace monofsi
{
  using dealii::Tensor;

  /// A number without its derivatives.
  template <typename Number>
  auto
  value_of(const Number &x)
  {
    if constexpr (Sacado::IsADType<Number>::value)
      return x.val();
    else
      return x;
  }

  /// A @p value that carries one @p derivative.
  inline Dual<double, 1>
  dual(const double value, const double derivative)
  {
    Dual<double, 1> x(value);
    x.fastAccessDx(0) = derivative;
    return x;
  }

  /// Applies a material law to numbers of any type. Laws sit behind a virtual
  /// call that takes doubles, so that a new one compiles in seconds and may
  /// branch freely. `law(lane, x, y, dy)` fills y[m] and, unless dy is null,
  /// the derivatives dy[m][n]; the chain rule does the rest. It is called for
  /// each lane of @p Real.
  template <std::size_t m,
            typename Real,
            typename Number,
            std::size_t n,
            typename Law>
  std::array<Number, m>
  apply_law(const std::array<Number, n> &x, const Law &law)
  {

    constexpr bool derivative = Sacado::IsADType<Number>::value;

    std::array<Real, m>     y{};
    std::array<Real, m * n> dy{};
    for (unsigned int l = 0; l < n_lanes<Real>; ++l)
      {
        double x_l[n], y_l[m], dy_l[m * n];
        for (unsigned int j = 0; j < n; ++j)
          x_l[j] = lane(value_of(x[j]), l);
        law(l, x_l, y_l, derivative ? dy_l : nullptr);
        for (unsigned int i = 0; i < m; ++i)
          set_lane(y[i], l, y_l[i]);
        for (unsigned int i = 0; derivative && i < m * n; ++i)
          set_lane(dy[i], l, dy_l[i]);
      }

    std::array<Number, m> result;
    for (unsigned int i = 0; i < m; ++i)
      {
        result[i] = y[i];
        for (unsigned int j = 0; derivative && j < n; ++j)
          result[i] += dy[i * n + j] * (x[j] - value_of(x[j]));
      }
    return result;
  }
} // namespace monofsi
