#include <monofsi/discretization/moving_load.h>
#include <monofsi/input/formula_calculus.h>

namespace monofsi
{
  template <int dim>
  Tensor<2, dim>
  MovingLoad<dim>::gradient_of(const Formula                    &formula,
                               const std::optional<Coordinates> &particle,
                               const Coordinates                &moved,
                               const double                      time,
                               const Domain                     &domain)
  {
    const FormulaCalculus calculus(formula);
    const bool            may_have_kink = calculus.may_be_rough_in_space();
    const double          reach         = 1e-6 * domain.diameter;

    Tensor<2, dim> gradient;
    for (unsigned int j = 0; j < dim; ++j)
      {
        // An infinite slope, as that of a root at zero, counts as none.
        const auto slope_at = [&](const double shift) {
          Coordinates point = moved;
          point[j] += shift;
          const auto slope =
            to_tensor<dim>(calculus.slope_along(j, particle, point, time));
          return std::isfinite(slope.norm()) ? slope : Tensor<1, dim>();
        };

        Tensor<1, dim> slope = slope_at(0);
        if (may_have_kink)
          for (const double shift : {-reach, reach})
            if (const Tensor<1, dim> beside = slope_at(shift);
                beside.norm() > 2 * slope.norm())
              slope = beside;
        for (unsigned int i = 0; i < dim; ++i)
          gradient[i][j] = slope[i];
      }
    return gradient;
  }

  template struct MovingLoad<2>;
  template struct MovingLoad<3>;
} // namespace monofsi
