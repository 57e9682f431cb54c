#pragma once

#include <cmath>
#include <cstring>

namespace monofsi
{
  /// The width of the vector registers that this build may use.
#if defined(__AVX512F__)
  inline constexpr unsigned int vector_bytes = 64;
#elif defined(__AVX__)
  inline constexpr unsigned int vector_bytes = 32;
#else
  inline constexpr unsigned int vector_bytes = 16;
#endif

  /// @p n numbers in one of the compiler's vector types, which it maps to
  /// whatever registers the processor has. By default they fill one.
  template <typename Number, unsigned int n = vector_bytes / sizeof(Number)>
  struct Simd
  {
    static constexpr unsigned int size = n;

    using type [[gnu::vector_size(n * sizeof(Number))]] = Number;

    static type
    load(const Number *from)
    {
      type v;
      std::memcpy(&v, from, sizeof(v));
      return v;
    }

    static void
    store(const type &v, Number *to)
    {
      std::memcpy(to, &v, sizeof(v));
    }
  };

  /// Several doubles, its *lanes*, in one vector register. It computes like one
  /// double, so the equations can work on one cell in each lane. deal.II's
  /// VectorizedArray does the same, but its width is fixed when deal.II is
  /// built, and a distribution's package has only one or two lanes.
  struct Pack
  {
    static constexpr unsigned int size = vector_bytes / sizeof(double);
    using Register                     = Simd<double, size>;

    Register::type lanes;

    Pack() = default;

    Pack(const double x)
      : lanes(x - Register::type{})
    {}

    static Pack
    load(const double *from)
    {
      Pack result;
      result.lanes = Register::load(from);
      return result;
    }

    void
    store(double *to) const
    {
      Register::store(lanes, to);
    }

    // clang-format off
    Pack &operator+=(const Pack &b) { lanes += b.lanes; return *this; }
    Pack &operator-=(const Pack &b) { lanes -= b.lanes; return *this; }
    Pack &operator*=(const Pack &b) { lanes *= b.lanes; return *this; }
    Pack &operator/=(const Pack &b) { lanes /= b.lanes; return *this; }

    friend Pack operator+(Pack a, const Pack &b) { return a += b; }
    friend Pack operator-(Pack a, const Pack &b) { return a -= b; }
    friend Pack operator*(Pack a, const Pack &b) { return a *= b; }
    friend Pack operator/(Pack a, const Pack &b) { return a /= b; }
    friend Pack operator-(Pack a) { a.lanes = -a.lanes; return a; }
    // clang-format on

    /// What comparing two packs gives: one truth value for each lane.
    struct Mask
    {
      decltype(Register::type{} < Register::type{}) lanes;

      explicit
      operator bool() const = delete; // Use if_then_else() in place of `if`.

      friend Mask
      operator&&(const Mask &a, const Mask &b)
      {
        return {a.lanes & b.lanes};
      }

      friend Mask
      operator||(const Mask &a, const Mask &b)
      {
        return {a.lanes | b.lanes};
      }

      friend Mask
      operator!(const Mask &a)
      {
        return {~a.lanes};
      }
    };

    // clang-format off
    friend Mask operator< (const Pack &a, const Pack &b) { return {a.lanes <  b.lanes}; }
    friend Mask operator> (const Pack &a, const Pack &b) { return {a.lanes >  b.lanes}; }
    friend Mask operator<=(const Pack &a, const Pack &b) { return {a.lanes <= b.lanes}; }
    friend Mask operator>=(const Pack &a, const Pack &b) { return {a.lanes >= b.lanes}; }
    friend Mask operator==(const Pack &a, const Pack &b) { return {a.lanes == b.lanes}; }
    friend Mask operator!=(const Pack &a, const Pack &b) { return {a.lanes != b.lanes}; }
    // clang-format on

    /// In each lane, @p a if the condition holds there and otherwise @p b.
    friend Pack
    if_then_else(const Mask &condition, Pack a, const Pack &b)
    {
      a.lanes = condition.lanes ? a.lanes : b.lanes;
      return a;
    }

// The functions of <cmath>, lane by lane.
#define MONOFSI_UNARY(name)                                                    \
  friend Pack name(Pack a)                                                     \
  {                                                                            \
    for (unsigned int l = 0; l < size; ++l)                                    \
      a.lanes[l] = std::name(a.lanes[l]);                                      \
    return a;                                                                  \
  }
#define MONOFSI_BINARY(name)                                                   \
  friend Pack name(Pack a, const Pack &b)                                      \
  {                                                                            \
    for (unsigned int l = 0; l < size; ++l)                                    \
      a.lanes[l] = std::name(a.lanes[l], b.lanes[l]);                          \
    return a;                                                                  \
  }

    // clang-format off
    MONOFSI_UNARY(abs)  MONOFSI_UNARY(fabs) MONOFSI_UNARY(sqrt) MONOFSI_UNARY(cbrt)
    MONOFSI_UNARY(exp)  MONOFSI_UNARY(log)  MONOFSI_UNARY(log10)
    MONOFSI_UNARY(sin)  MONOFSI_UNARY(cos)  MONOFSI_UNARY(tan)
    MONOFSI_UNARY(asin) MONOFSI_UNARY(acos) MONOFSI_UNARY(atan)
    MONOFSI_UNARY(sinh) MONOFSI_UNARY(cosh) MONOFSI_UNARY(tanh)
    MONOFSI_BINARY(pow) MONOFSI_BINARY(atan2)
// clang-format on
#undef MONOFSI_UNARY
#undef MONOFSI_BINARY

                friend Pack min(const Pack &a, const Pack &b)
    {
      return if_then_else(a <= b, a, b);
    }

    friend Pack
    max(const Pack &a, const Pack &b)
    {
      return if_then_else(a >= b, a, b);
    }
  };

  /// n_lanes, lane() and set_lane() also take a double, as a pack of one lane.
  template <typename Real>
  inline constexpr unsigned int n_lanes = sizeof(Real) / sizeof(double);

  inline double
  lane(const double x, unsigned int)
  {
    return x;
  }

  inline double
  lane(const Pack &x, const unsigned int l)
  {
    return x.lanes[l];
  }

  inline void
  set_lane(double &x, unsigned int, const double value)
  {
    x = value;
  }

  inline void
  set_lane(Pack &x, const unsigned int l, const double value)
  {
    x.lanes[l] = value;
  }

  /// The least multiple of @p step that is at least @p n.
  constexpr unsigned int
  round_up(const unsigned int n, const unsigned int step)
  {
    return (n + step - 1) / step * step;
  }
} // namespace monofsi
