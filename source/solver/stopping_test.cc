#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/solver/stopping_test.h>

#include <fmt/core.h>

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
  typename StoppingTest<dim>::Ratios
  StoppingTest<dim>::relative_residual(const NewtonPoint &point,
                                       const double       least_displacement)
  {
    Vector error = equations.level.make_vector(), product = error;
    norms.set_scales({point.sizes}, equations.iterate());
    norms.fill_with_scales(error, least_displacement);
    equations.constraints.make_admissible(equations.iterate(), error);
    equations.vmult(product, error);

    // The squared norms of each kind of equation. The solid's momentum is a
    // kind
    // of its own, or that of steel would hide that of water.
    const Level<dim>     &level          = equations.level;
    constexpr std::size_t n_kinds        = all_fields.size() + 1,
                          solid_momentum = n_kinds - 1;
    const auto kind_of                   = [](const Field field) {
      return static_cast<std::size_t>(field);
    };
    std::vector<double> actual(n_kinds), reference(n_kinds);
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      {
        const std::size_t kind =
          level.solid[i] ? solid_momentum : kind_of(level.fields[i]);
        actual[kind] += point.rhs.begin()[i] * point.rhs.begin()[i];
        reference[kind] += product.begin()[i] * product.begin()[i];
      }
    parallel::sum(actual);
    parallel::sum(reference);

    Ratios ratios;
    for (std::size_t kind = 0; kind < n_kinds; ++kind)
      if (double &ratio = kind == kind_of(Field::fluid_pressure) ?
                            ratios.mass :
                            ratios.others;
          !(actual[kind] <= ratio * ratio * reference[kind]))
        ratio = std::sqrt(actual[kind] / reference[kind]);
    return ratios;
  }

  template <int dim>
  bool
  StoppingTest<dim>::residual_confirms(const NewtonPoint &point,
                                       const double       tolerance)
  {
    const auto [mass, others] = relative_residual(point, 0);
    const double limit        = std::max(rough_residual, 30 * tolerance);
    return (mass <= limit && others <= limit) || residual_is_rounding(point);
  }

  template <int dim>
  bool
  StoppingTest<dim>::residual_is_rounding(const NewtonPoint &point)
  {
    // In a fluid at rest the velocity is all noise, and its mass balances hold
    // only as well as the last linear solve.
    const auto [mass, others] =
      relative_residual(point,
                        position_share * equations.level.domain.diameter);
    return mass <= rough_residual && others <= rounding_residual;
  }

  template <int dim>
  void
  StoppingTest<dim>::warn_of_rounding(const NewtonPoint &point,
                                      const double       amplification,
                                      const double       tolerance)
  {
    constexpr std::array names = {
      "displacement", "velocity", "fluid's pressure", "solid's pressure"};
    norms.set_scales({point.sizes}, equations.iterate());
    for (const Field f : all_fields)
      if (const double error = amplification * point.errors[f],
          size               = point.sizes[f];
          error > tolerance * size && size >= norms.field_scales()[f] &&
          size > zero_field * point.errors[f] && warned.insert(f).second)
        logging::warning(fmt::format(
          "Rounding errors keep the {} from the tolerance of {:.2g}: at t "
          "= {:.9g} its relative error is about {:.0e}.",
          names[static_cast<std::size_t>(f)],
          tolerance,
          equations.iterate().step.time,
          error / size));
  }

  template class StoppingTest<2>;
  template class StoppingTest<3>;
} // namespace monofsi
