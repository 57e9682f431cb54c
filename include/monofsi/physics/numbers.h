#pragma once

#include <monofsi/base/pack.h>
#include <monofsi/physics/dual.h>

#include <algorithm>
#include <array>
#include <type_traits>

// The equations are templates on two types. `Real` holds data: a double, or a
// Pack with one cell in each lane. `Number` holds whatever depends on the
// unknowns: a Real, or a Dual that carries derivatives along.
//
// All of them have the arithmetic and the functions of a double: write exp(x)
// and pow(x, 1.5), without `std::`. The one difference is that the cells of a
// Pack cannot take different branches, so if_then_else() replaces `if`.

/// @cond
// What Sacado and deal.II's Tensor must know of a Pack.
template <>
struct Sacado::IsSimdType<monofsi::Pack> : std::true_type
{};

template <>
struct Sacado::ScalarType<monofsi::Pack>
{
  using type = double;
};

template <>
struct dealii::EnableIfScalar<monofsi::Pack>
{
  using type = monofsi::Pack;
};

template <int n>
struct dealii::internal::ProductTypeImpl<monofsi::Pack,
                                         monofsi::Dual<monofsi::Pack, n>>
{
  using type = monofsi::Dual<monofsi::Pack, n>;
};
/// @endcond

namespace monofsi
{
  using std::abs, std::max, std::min;

  /// A Pack with its derivative in one direction.
  using DualPack = Dual<Pack, 1>;

  /// @p a where the condition holds, and elsewhere @p b. Both are evaluated.
  /// The result has the type @p Number, as in
  ///
  ///     if_then_else<Number>(position[0] < 1, 0., now.p * now.p)
  template <typename Number, typename Condition, typename A, typename B>
  Number
  if_then_else(const Condition &condition, const A &a, const B &b)
  {
    Number       result(a);
    const Number other(b);
    if constexpr (std::is_same_v<Condition, bool>)
      return condition ? result : other;
    else if constexpr (std::is_same_v<Number, Pack>)
      return if_then_else(condition, result, other);
    else
      {
        result.val() = if_then_else(condition, result.val(), other.val());
        for (int k = 0; k < result.size(); ++k)
          result.fastAccessDx(k) =
            if_then_else(condition, result.dx(k), other.dx(k));
        return result;
      }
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

MONOFSI_DEFINE_TENSOR_NORMS(monofsi::Pack)
MONOFSI_DEFINE_TENSOR_NORMS(monofsi::DualPack)
