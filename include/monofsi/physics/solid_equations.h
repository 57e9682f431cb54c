#pragma once

#include <monofsi/physics/law_stress.h>
#include <monofsi/physics/materials.h>
#include <monofsi/physics/point.h>
#include <monofsi/physics/prestrain.h>

#include <utility>

namespace monofsi
{
  /// The entries of E = (F^T F - I)/2, without the loss of digits that
  /// subtracting I would bring at small strain.
  template <int dim, typename Number>
  std::array<Number, n_symmetric(dim)>
  green_strain(const Tensor<2, dim, Number> &H)
  {
    std::array<Number, n_symmetric(dim)> E;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = i; j < dim; ++j)
        {
          Number twice = H[i][j] + H[j][i];
          for (unsigned int k = 0; k < dim; ++k)
            twice += H[k][i] * H[k][j];
          E[symmetric_index(dim, i, j)] = 0.5 * twice;
        }
    return E;
  }

  /// The strain @p E less G^T G / 2.
  template <int dim, typename Number, typename Real>
  std::array<Number, n_symmetric(dim)>
  less_square(std::array<Number, n_symmetric(dim)> E,
              const Tensor<2, dim, Real>          &G)
  {
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = i; j < dim; ++j)
        for (unsigned int k = 0; k < dim; ++k)
          E[symmetric_index(dim, i, j)] -= 0.5 * G[k][i] * G[k][j];
    return E;
  }

  /// The law's measure g of the change in volume.
  template <int dim, typename Number>
  Number
  volume_change(const SolidLaw &law, const Tensor<2, dim, Number> &H)
  {
    if (law.volume_change == SolidLaw::VolumeChange::strain_trace)
      return trace(H) + 0.5 * scalar_product(H, H);

    // det(I + H) - 1, again without the subtraction.
    const auto cof = Deformation<dim, Number>::cofactor_of(H);
    Number     g   = trace(H) + H[0] * cof[0];
    if constexpr (dim == 3)
      g += trace(cof);
    return g;
  }

  /// The first Piola-Kirchhoff stress. The pressure acts through dg/dF.
  template <int dim, typename Number>
  Tensor<2, dim, Number>
  piola_stress(const SolidLaw                 &law,
               const Deformation<dim, Number> &shape,
               const Tensor<2, dim, Number>   &S,
               const Number                   &p)
  {
    const bool exact = law.volume_change == SolidLaw::VolumeChange::exact;
    return shape.F * S - p * (exact ? shape.cof : shape.F);
  }

  /// Momentum and volume of a solid at one point of its unloaded shape.
  template <int dim, typename Number, typename Real>
  PointFlux<dim, Number>
  unloaded_solid_flux(const Material                &solid,
                      const Step                    &step,
                      const PointState<dim, Number> &now,
                      const PointData<dim, Real>    &data)
  {
    const SolidLaw &law = *solid.law;

    // Under Crank-Nicolson, the stress is its mean along the straight path
    // from the old strain to the new, by Gauss's rule. Its work over the step
    // is then the change in strain energy. The strain of the mean shape would
    // not do, since a rotation shrinks that.
    auto               E        = green_strain(now.grad_d);
    const auto         E_past   = green_strain(data.past.grad_d);
    const unsigned int n_points = step.theta == 1 ? 1 : 2;

    // See Iterate::turn.
    if (data.turn)
      E = less_square(E, *data.turn);

    Tensor<2, dim, Number> S;
    for (unsigned int k = 0; k < n_points; ++k)
      {
        const double s =
          step.theta + (1 - step.theta) * (2. * k - 1) / std::sqrt(3.);
        auto E_s = E;
        for (unsigned int e = 0; e < E.size(); ++e)
          E_s[e] = s * E[e] + (1 - s) * E_past[e];
        S += law_stress<dim, Real>(law, E_s, data.fibers.data()) *
             Real(data.stiffness * (1. / n_points));
      }

    // The rate of strain is a difference of strains, which no rotation changes.
    if (solid.solid_viscosity > 0 && !step.steady())
      {
        const auto E_start =
          data.spread ? less_square(E_past, *data.spread) : E_past;
        for (unsigned int e = 0; e < E.size(); ++e)
          E[e] = 2 * solid.solid_viscosity * step.rate * (E[e] - E_start[e]);
        S += to_symmetric<dim>(E);
      }

    const Deformation<dim, Number> shape(
      at_balance(step, now.grad_d, data.past.grad_d));

    PointFlux<dim, Number> flux;
    flux.stress = piola_stress(law, shape, S, now.p);
    flux.force  = solid.density * (step.rate * (now.u - data.past.u) -
                                  body_force(solid, step, now, data));

    const Number g = volume_change(law, now.grad_d);
    if (law.incompressible() && step.theta == 1)
      flux.volume = -g;
    else if (law.incompressible())
      {
        // With g = 0 alone, Crank-Nicolson would allow a velocity that swells
        // the solid in one step and shrinks it in the next, for ever. Adding a
        // little of dg/dt damps that zigzag. It changes g only in proportion to
        // the cube of the step.
        const auto cof = Deformation<dim, Number>(now.grad_d).cof;
        flux.volume = -g - 0.05 * step.size * scalar_product(cof, now.grad_u);
      }
    else
      flux.volume =
        -(now.p / data.stiffness +
          law.lambda *
            at_balance(step, g, volume_change(law, data.past.grad_d))) /
        (std::abs(law.lambda) + law.shear_modulus());
    return flux;
  }

  /// The same at a point of the mesh, which may be prestressed.
  template <int dim, typename Number, typename Real>
  PointFlux<dim, Number>
  solid_flux(const Material         &solid,
             const Step             &step,
             PointState<dim, Number> now,
             PointData<dim, Real>    data)
  {
    using Matrix        = Tensor<2, dim, Number>;
    const SolidLaw &law = *solid.law;

    std::optional<Prestrain<dim, Number, Real>> prestrain;
    if (step.unloads || data.inflation)
      {
        prestrain.emplace(effective_inflation(
          step.unloads ? std::exchange(now.grad_d, Matrix()) :
                         Matrix(*data.inflation),
          data.unloading));
        prestrain->pull_back(law, now, data);
      }

    PointFlux<dim, Number> flux = unloaded_solid_flux(solid, step, now, data);

    if (step.unloads && !law.fiber_directions.empty())
      flux.stress += Deformation<dim, Number>(now.grad_d).F *
                     prestrain->fiber_slopes(law, green_strain(now.grad_d)) *
                     data.stiffness;
    if (prestrain)
      prestrain->push_forward(flux);
    return flux;
  }
} // namespace monofsi
