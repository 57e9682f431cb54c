#pragma once

#include <monofsi/case.h>
#include <monofsi/input/dependent_parameter.h>

namespace monofsi
{
  /// Thrown on all ranks if the results have no derivative by a constant. The
  /// message gives the reason, and can follow the word "because".
  class NoDerivative : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// How a case changes with one of its constants.
  ///
  /// The constant itself is never changed. Each parameter p that it enters is
  /// differentiated exactly, and a *varied case* has p + step dp/dc in the
  /// place of p. Only the parameters of materials, boundaries and the prestress
  /// vary in this way. The mesh, its refinement and the solver stay as they
  /// are.
  class Variation
  {
  public:
    using ParameterList = std::vector<DependentParameter>;

    /// From the list of @p all dependent parameters of the case. Throws
    /// NoDerivative if a number has a kink or a jump in the constant, or if the
    /// constant enters a number that cannot vary.
    Variation(const Case          &input,
              const ParameterList &all,
              std::string          constant);

    /// The case with some of the `parameters` varied. Throws an InputError if a
    /// value is then out of range.
    std::unique_ptr<const Case>
    varied_case(const ParameterList &varied, double step) const;

    /// A first guess of a step over which one of the `parameters` changes by a
    /// small part of itself.
    double
    small_step(const DependentParameter &parameter) const;

    /// That small part. The quotient over it has the error 6e-8 of truncation,
    /// and 1e-12 of rounding.
    static constexpr double small_part = 1. / 4096;

    const Case       &input;
    const std::string constant;

    /// Those parameters of the equations that change with the constant.
    ParameterList parameters;

    /// The derivative of the position of each probe.
    std::vector<Vector3> probe_slopes;

  private:
    /// The derivative of a number, an integer or a point.
    Vector3
    slope_of(const DependentParameter &parameter) const;
  };
} // namespace monofsi
