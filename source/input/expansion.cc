#include <monofsi/input/expansion.h>

#include <cmath>
#include <limits>
#include <map>

namespace monofsi
{
  namespace
  {
    /// The part `coefficient h^order` of an Expansion.
    struct Change
    {
      double coefficient = 0, order = 1;
    };

    /// Terms of higher order are not kept. So if a leading term of an order
    /// below 1 vanishes, the term of order 1 is unknown.
    constexpr Change unknown_change = {std::numeric_limits<double>::quiet_NaN(),
                                       1};

    /// The change of @p a, times a factor. Zero times infinity is zero here, so
    /// that 1/(1 + exp(x)) has a slope where exp(x) overflows.
    Change
    scaled_change(const double factor, const Expansion &a)
    {
      if (a.coefficient == 0 || (factor == 0 && !std::isnan(a.coefficient)))
        return {};
      return {factor * a.coefficient, a.order};
    }

    Change
    leading_change(const Change &a, const Change &b)
    {
      if (a.coefficient == 0 || b.coefficient == 0)
        return a.coefficient == 0 ? b : a;
      if (std::isnan(a.coefficient) || std::isnan(b.coefficient))
        return unknown_change;
      if (a.order != b.order)
        return a.order < b.order ? a : b;
      const double sum = a.coefficient + b.coefficient;
      return sum == 0 && a.order < 1 ? unknown_change : Change{sum, a.order};
    }

    Expansion
    expansion_of(const double value, const Change &change)
    {
      return {value, change.coefficient, change.order};
    }

    /// The chain rule, for a function with this @p value and @p derivative at
    /// its argument @p a.
    Expansion
    chain_rule(const double value, const double derivative, const Expansion &a)
    {
      const bool loses_leading_term =
        derivative == 0 && a.coefficient != 0 && a.order < 1;
      return expansion_of(value,
                          loses_leading_term ? unknown_change :
                                               scaled_change(derivative, a));
    }
  } // namespace

  double
  Expansion::slope() const
  {
    // An order such as 3 (1/3) may miss 1 by a rounding error.
    constexpr double rounding = 1e-12;
    if (std::isnan(value) || std::isnan(coefficient))
      return std::numeric_limits<double>::quiet_NaN();
    if (coefficient == 0 || order > 1 + rounding)
      return 0;
    return order < 1 - rounding ?
             coefficient * std::numeric_limits<double>::infinity() :
             coefficient;
  }

  double
  Expansion::sign() const
  {
    const double leading = value != 0 ? value : coefficient;
    return leading > 0 ? 1 : leading < 0 ? -1 : leading;
  }

  Expansion
  operator-(const Expansion &a)
  {
    return {-a.value, -a.coefficient, a.order};
  }

  Expansion
  operator+(const Expansion &a, const Expansion &b)
  {
    return expansion_of(a.value + b.value,
                        leading_change({a.coefficient, a.order},
                                       {b.coefficient, b.order}));
  }

  Expansion
  operator-(const Expansion &a, const Expansion &b)
  {
    return a + -b;
  }

  Expansion
  operator*(const Expansion &a, const Expansion &b)
  {
    Change change =
      leading_change(scaled_change(b.value, a), scaled_change(a.value, b));
    if (a.value == 0 && b.value == 0 && a.coefficient != 0 &&
        b.coefficient != 0)
      change = {a.coefficient * b.coefficient, a.order + b.order};
    return expansion_of(a.value * b.value, change);
  }

  Expansion
  operator/(const Expansion &a, const Expansion &b)
  {
    const double quotient = a.value / b.value;
    return expansion_of(quotient,
                        leading_change(scaled_change(1 / b.value, a),
                                       scaled_change(-quotient / b.value, b)));
  }

  Expansion
  power(const Expansion &base, const Expansion &exponent)
  {
    const double a = base.value, n = exponent.value, value = std::pow(a, n);
    if (a == 0 && n > 0)
      return {value, std::pow(base.coefficient, n), base.order * n};

    Change change;
    if (base.coefficient != 0 && n != 0)
      change = scaled_change(n * std::pow(a, n - 1), base);
    if (exponent.coefficient != 0 && value != 0)
      change =
        leading_change(change, scaled_change(value * std::log(a), exponent));
    return expansion_of(value, change);
  }

  Expansion
  polar_angle(const Expansion &y, const Expansion &x)
  {
    // On the negative x axis, the direction of the step decides between pi and
    // -pi.
    const double height = y.value == 0 && y.coefficient != 0 ?
                            std::copysign(0., y.coefficient) :
                            y.value;
    const double square = x.value * x.value + y.value * y.value;
    return expansion_of(std::atan2(height, x.value),
                        leading_change(scaled_change(x.value / square, y),
                                       scaled_change(-y.value / square, x)));
  }

  double
  whole_part(const Expansion &a)
  {
    const double below = std::floor(a.value);
    return below == a.value && a.coefficient < 0 ? below - 1 : below;
  }

  SmoothFunction
  smooth_function(const std::string &name)
  {
    using namespace std;
    using A = const Expansion &;

    // clang-format off
    static const map<string, SmoothFunction> table = {
      {"sin",   [](A a) { return chain_rule(sin(a.value), cos(a.value), a); }},
      {"cos",   [](A a) { return chain_rule(cos(a.value), -sin(a.value), a); }},
      {"tan",   [](A a) { return chain_rule(tan(a.value), pow(cos(a.value), -2), a); }},
      {"cot",   [](A a) { return chain_rule(1 / tan(a.value), -pow(sin(a.value), -2), a); }},
      {"sec",   [](A a) { return chain_rule(1 / cos(a.value), tan(a.value) / cos(a.value), a); }},
      {"csc",   [](A a) { return chain_rule(1 / sin(a.value), -1 / (tan(a.value) * sin(a.value)), a); }},
      {"asin",  [](A a) { return chain_rule(asin(a.value), 1 / sqrt(1 - a.value * a.value), a); }},
      {"acos",  [](A a) { return chain_rule(acos(a.value), -1 / sqrt(1 - a.value * a.value), a); }},
      {"atan",  [](A a) { return chain_rule(atan(a.value), 1 / (1 + a.value * a.value), a); }},
      {"sinh",  [](A a) { return chain_rule(sinh(a.value), cosh(a.value), a); }},
      {"cosh",  [](A a) { return chain_rule(cosh(a.value), sinh(a.value), a); }},
      {"tanh",  [](A a) { return chain_rule(tanh(a.value), pow(cosh(a.value), -2), a); }},
      {"asinh", [](A a) { return chain_rule(asinh(a.value), 1 / hypot(a.value, 1), a); }},
      {"acosh", [](A a) { return chain_rule(acosh(a.value), 1 / sqrt(a.value * a.value - 1), a); }},
      {"atanh", [](A a) { return chain_rule(atanh(a.value), 1 / (1 - a.value * a.value), a); }},
      {"exp",   [](A a) { const double e = exp(a.value); return chain_rule(e, e, a); }},
      {"log",   [](A a) { return chain_rule(log(a.value), 1 / a.value, a); }},
      {"ln",    [](A a) { return chain_rule(log(a.value), 1 / a.value, a); }},
      {"log2",  [](A a) { return chain_rule(log2(a.value), M_LOG2E / a.value, a); }},
      {"log10", [](A a) { return chain_rule(log10(a.value), M_LOG10E / a.value, a); }},
      {"erf",   [](A a) { return chain_rule(erf(a.value), M_2_SQRTPI * exp(-a.value * a.value), a); }},
      {"erfc",  [](A a) { return chain_rule(erfc(a.value), -M_2_SQRTPI * exp(-a.value * a.value), a); }}};
    // clang-format on

    const auto found = table.find(name);
    return found == table.end() ? nullptr : found->second;
  }
} // namespace monofsi
