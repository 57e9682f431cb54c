#pragma once

#include <monofsi/discretization/equations.h>
#include <monofsi/solver/newton_point.h>

#include <optional>
#include <set>

namespace monofsi
{
  /// Judges Newton's iterates on one level. The equations must be at the
  /// iterate that is asked about.
  template <int dim>
  class StoppingTest
  {
  public:
    explicit StoppingTest(const Equations<dim> &equations);

    /// The estimated error of all fields, each against its own size. Only the
    /// iterate sets the scales, and not a correction, which may be wild.
    double
    error(const NewtonPoint &point);

    /// Whether the true residual is small too, if only roughly. A
    /// preconditioner that has broken down can hide any error.
    bool
    residual_confirms(const NewtonPoint &point, double tolerance);

    /// Whether the true residual is no more than rounding explains.
    bool
    residual_is_rounding(const NewtonPoint &point);

    /// The fields whose error times @p amplification is above the tolerance. A
    /// field that is zero but for rounding does not count.
    std::vector<Field>
    fields_short_of(double             tolerance,
                    const NewtonPoint &point,
                    double             amplification);

    /// Warns of those fields, once for each.
    void
    warn_of_rounding(const NewtonPoint &point,
                     double             amplification,
                     double             tolerance);

    /// Drops what it has kept of earlier time steps.
    void
    forget_yardstick()
    {
      earlier.reset();
    }

  private:
    /// The ratio of the residual to what an error as large as the fields
    /// themselves would leave, in the fluid's mass balances and at most in the
    /// other kinds of equation.
    struct Ratios
    {
      double mass = 0, others = 0;
    };

    /// The squared norms of each kind of equation.
    using Squares = std::vector<double>;

    Squares
    squares_of(const Vector &residual) const;

    /// Those that an error as large as the fields would leave.
    Squares
    yardstick(double least_displacement);

    Ratios
    compare(const Vector &residual, const Squares &yardstick) const;

    const Equations<dim> &equations;
    FieldNorms<dim>       norms;
    std::set<Field>       warned;

    /// The yardstick of an earlier time step, and what it was made for.
    struct Earlier
    {
      Squares  yardstick;
      PerField scales;
      double   rate;
    };
    std::optional<Earlier> earlier;
  };
} // namespace monofsi
