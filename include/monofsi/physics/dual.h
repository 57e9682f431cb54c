#pragma once

#include <monofsi/base/geometry.h>

#include <Sacado.hpp>

namespace monofsi
{
  /// A value with @p n derivatives. It computes like its value, and applies the
  /// chain rule to each operation. Never store a result in `auto`: Sacado
  /// returns an unevaluated expression, which may refer to numbers that no
  /// longer exist.
  template <typename Real, int n>
  using Dual = Sacado::Fad::SFad<Real, n>;
} // namespace monofsi

// What deal.II's Tensor must know to hold such numbers.
namespace dealii
{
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
  } // namespace internal
} // namespace dealii

namespace monofsi
{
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

  /// The length of a vector, or the Frobenius norm of a matrix. The square root
  /// has no derivative at zero, where every run starts. Adding a tiny number
  /// under it makes the derivative zero there, and changes nothing elsewhere.
  template <int rank, int dim, typename Number>
  Number
  norm(const Tensor<rank, dim, Number> &tensor)
  {
    using std::sqrt;
    if constexpr (rank == 1)
      return sqrt(tensor * tensor + 1e-300);
    else
      return sqrt(scalar_product(tensor, tensor) + 1e-300);
  }
} // namespace monofsi

/// Makes Tensor::norm() call the norm() above, for one type of number.
/// deal.II's own version takes the square root of built-in types only.
#define MONOFSI_DEFINE_TENSOR_NORMS(Number)                                    \
  MONOFSI_DEFINE_TENSOR_NORM(1, 2, Number)                                     \
  MONOFSI_DEFINE_TENSOR_NORM(2, 2, Number)                                     \
  MONOFSI_DEFINE_TENSOR_NORM(1, 3, Number)                                     \
  MONOFSI_DEFINE_TENSOR_NORM(2, 3, Number)

#define MONOFSI_DEFINE_TENSOR_NORM(rank, dim, Number)                          \
  template <>                                                                  \
  inline auto dealii::Tensor<rank, dim, Number>::norm()                        \
    const->dealii::numbers::NumberTraits<Number>::real_type                    \
  {                                                                            \
    return monofsi::norm(*this);                                               \
  }
