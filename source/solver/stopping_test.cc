#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/solver/stopping_test.h>

#include <fmt/core.h>

#include <numeric>

namespace monofsi
{
  namespace
  {
    /// A relative residual that no converged solution has.
    constexpr double rough_residual = 1e-4;

    /// A relative residual that summing thousands of rounded terms can leave.
    constexpr double rounding_residual = 1e-12;

    /// Positions are rounded too, even where nothing moves. They act like a
    /// displacement of this share of the mesh's size.
    constexpr double position_share = 1e-3;

    /// The share of its earlier size that a field must keep, for an earlier
    /// yardstick to serve.
    constexpr double least_shrinkage = 0.5;

    /// A field that is no more than so many times its error is zero.
    constexpr double zero_field = 100;
  } // namespace

  template <int dim>
  StoppingTest<dim>::StoppingTest(const Equations<dim> &equations)
    : equations(equations)
    , norms(equations.level)
  {}

  template <int dim>
  double
  StoppingTest<dim>::error(const NewtonPoint &point)
  {
    norms.set_scales({point.sizes}, equations.iterate());
    return norms.relative(point.errors);
  }

  template <int dim>
  auto
  StoppingTest<dim>::squares_of(const Vector &residual) const -> Squares
  {
    // The solid's momentum is a kind of its own, the last, or that of steel
    // would hide that of water.
    const Level<dim> &level = equations.level;
    Squares           squares(all_fields.size() + 1);
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      squares[level.solid[i] ? all_fields.size() :
                               static_cast<std::size_t>(level.fields[i])] +=
        residual.begin()[i] * residual.begin()[i];
    parallel::sum(squares);
    return squares;
  }

  template <int dim>
  auto
  StoppingTest<dim>::yardstick(const double least_displacement) -> Squares
  {
    Vector error = equations.level.make_vector(), product = error;
    norms.fill_with_scales(error, least_displacement);
    equations.constraints.make_admissible(equations.iterate(), error);
    equations.vmult(product, error);
    return squares_of(product);
  }

  template <int dim>
  auto
  StoppingTest<dim>::compare(const Vector  &residual,
                             const Squares &yardstick) const -> Ratios
  {
    const Squares actual = squares_of(residual);
    Ratios        ratios;

    // A yardstick that has overflowed would make any residual look small.
    if (!std::isfinite(std::accumulate(yardstick.begin(), yardstick.end(), 0.)))
      return {1, 1};
    for (std::size_t kind = 0; kind < actual.size(); ++kind)
      if (double &ratio =
            kind == static_cast<std::size_t>(Field::fluid_pressure) ?
              ratios.mass :
              ratios.others;
          !(actual[kind] <= ratio * ratio * yardstick[kind]))
        ratio = std::sqrt(actual[kind] / yardstick[kind]);
    return ratios;
  }

  template <int dim>
  bool
  StoppingTest<dim>::residual_confirms(const NewtonPoint &point,
                                       const double       tolerance)
  {
    const double limit     = std::max(rough_residual, 30 * tolerance);
    const auto   is_within = [&](const double share) {
      const auto [mass, others] = compare(point.rhs, earlier->yardstick);
      return mass <= share * limit && others <= share * limit;
    };

    // A yardstick costs a product with the Jacobian. That of an earlier time
    // step serves while no field has shrunk much, if we allow for that.
    norms.set_scales({point.sizes}, equations.iterate());
    const PerField &scales = norms.field_scales();
    const double    rate   = equations.iterate().step.rate;
    if (earlier && std::abs(rate - earlier->rate) < 1e-6 * rate &&
        std::all_of(all_fields.begin(),
                    all_fields.end(),
                    [&](const Field f) {
                      return scales[f] >= least_shrinkage * earlier->scales[f];
                    }) &&
        is_within(least_shrinkage))
      return true;

    earlier = {yardstick(0), scales, rate};
    return is_within(1) || residual_is_rounding(point);
  }

  template <int dim>
  bool
  StoppingTest<dim>::residual_is_rounding(const NewtonPoint &point)
  {
    // In a fluid at rest the velocity is all noise, and its mass balances hold
    // only as well as the last linear solve.
    norms.set_scales({point.sizes}, equations.iterate());
    const auto [mass, others] =
      compare(point.rhs,
              yardstick(position_share * equations.level.domain.diameter));
    return mass <= rough_residual && others <= rounding_residual;
  }

  template <int dim>
  std::vector<Field>
  StoppingTest<dim>::fields_short_of(const double       tolerance,
                                     const NewtonPoint &point,
                                     const double       amplification)
  {
    norms.set_scales({point.sizes}, equations.iterate());
    std::vector<Field> fields;
    for (const Field f : all_fields)
      if (const double size = point.sizes[f];
          amplification * point.errors[f] > tolerance * size &&
          size >= norms.field_scales()[f] &&
          size > zero_field * point.errors[f])
        fields.push_back(f);
    return fields;
  }

  template <int dim>
  void
  StoppingTest<dim>::warn_of_rounding(const NewtonPoint &point,
                                      const double       amplification,
                                      const double       tolerance)
  {
    constexpr std::array names = {
      "displacement", "velocity", "fluid's pressure", "solid's pressure"};
    for (const Field f : fields_short_of(tolerance, point, amplification))
      if (warned.insert(f).second)
        logging::warning(fmt::format(
          "Rounding errors keep the {} from the tolerance of {:.2g}: at t "
          "= {:.9g} its relative error is about {:.0e}.",
          names[static_cast<std::size_t>(f)],
          tolerance,
          equations.iterate().step.time,
          amplification * point.errors[f] / point.sizes[f]));
  }

  template class StoppingTest<2>;
  template class StoppingTest<3>;
} // namespace monofsi
