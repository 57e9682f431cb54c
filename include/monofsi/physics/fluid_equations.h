#pragma once

#include <monofsi/physics/materials.h>
#include <monofsi/physics/mesh_motion.h>
#include <monofsi/physics/point.h>

namespace monofsi
{
  /// The incompressible Navier-Stokes equations at one point of a moving mesh,
  /// pulled back to the undeformed one.
  template <int dim, typename Number, typename Real>
  class FluidEquations
  {
  public:
    using Vector = Tensor<1, dim, Number>;
    using Matrix = Tensor<2, dim, Number>;

    FluidEquations(const Material                &fluid,
                   const Step                    &step,
                   const PointState<dim, Number> &now,
                   const PointData<dim, Real>    &data)
      : fluid(fluid)
      , step(step)
      , now(now)
      , data(data)
      , shape(step.unloads ? Matrix() :
                             at_balance(step, now.grad_d, data.past.grad_d))
      , inverse_F(transpose(shape.cof) * Number(1. / shape.J))
      , L(at_balance(step, now.grad_u, data.past.grad_u) * inverse_F)
      , twice_D(L + transpose(L))
      , mu(viscosity())
    {}

    Matrix
    viscous_stress() const
    {
      return mu * (twice_D * shape.cof);
    }

    // [fluid flux]
    PointFlux<dim, Number>
    flux() const
    {
      PointFlux<dim, Number> flux;

      // This form of the acceleration vanishes for a uniform flow, however
      // the mesh moves.
      Vector acceleration =
        step.rate * (now.u - data.past.u) + L * relative_velocity();
      for (unsigned int k = 0; step.pseudo_rate > 0 && k < dim; ++k)
        acceleration[k] += step.pseudo_rate * (now.u[k] - value_of(now.u[k]));
      flux.force = Number(fluid.density * shape.J) *
                   (acceleration - body_force(fluid, step, now, data));

      // The pressure is a multiplier with one value per step. Averaging an
      // old and a new one would let it zigzag without bound.
      flux.stress = viscous_stress() - now.p * shape.cof;
      if (data.way_in)
        flux.stress += calm_inflow(*data.way_in);

      // The equations for volume and mesh motion have no time derivative. So
      // they hold at the end of the step, and not at its balance time.
      const Deformation<dim, Number> end =
        step.theta == 1 ? shape : Deformation<dim, Number>(now.grad_d);
      flux.volume = -scalar_product(now.grad_u, end.cof);
      flux.mesh_stress =
        data.mesh_stiffness *
        mesh_stress(step.unloads ? MeshMotion::linear : fluid.mesh_motion,
                    now.grad_d,
                    end);
      return flux;
    }
    // [fluid flux]

    /// Adds the streamline-upwind Petrov-Galerkin term, which tests the
    /// momentum equation itself with tau a . grad v, where a is the velocity
    /// relative to the mesh. The exact solution satisfies that equation, so the
    /// term does not change it. @p viscous_force is the divergence of
    /// viscous_stress(); it needs the neighbouring points, so the caller finds
    /// it.
    void
    stabilize(const Vector &viscous_force, PointFlux<dim, Number> &flux) const
    {
      const Vector a = inverse_F * relative_velocity();

      // Tau is about the shortest of three times: the time step, and the times
      // that convection and diffusion need to get from one node to the next,
      // which is half a cell.
      const Vector cells_per_time = data.inverse_jacobian * a;
      const Number diffusion =
        48. / fluid.density * mu *
        scalar_product(data.inverse_jacobian, data.inverse_jacobian);
      const Number tau = 1. / sqrt(4 * step.rate * step.rate +
                                   16. * (cells_per_time * cells_per_time) +
                                   diffusion * diffusion);

      const Vector residual =
        flux.force + shape.cof * now.grad_p - viscous_force;
      flux.stress += outer_product(residual, Vector(tau * a));
    }

  private:
    /// The fluid's velocity less the mesh's.
    Vector
    relative_velocity() const
    {
      return at_balance(step, now.u, data.past.u) -
             step.rate * (now.d - data.past.d);
    }

    /// A force on an opening does not tell the convective term how fast the
    /// entering fluid moves. On a mesh that is too coarse for viscosity to
    /// settle that, a ripple at the opening feeds itself and becomes a jet. So
    /// the first cells get more viscosity along the way in. A developed flow
    /// does not change in that direction, and so it feels nothing; nor does any
    /// flow on a fine mesh.
    Matrix
    calm_inflow(const Tensor<1, dim, Real> &way_in) const
    {
      // Viscosity is enough up to this Reynolds number of the cell.
      constexpr double resolved = 10;
      const Number     excess =
        fluid.density * (relative_velocity() * way_in) - resolved * mu;
      const Number added =
        if_then_else<Number>(value_of(excess) > Real(0.), excess, 0.);
      const Tensor<1, dim, Real> scaled =
        way_in * Real(1. / (way_in * way_in + 1e-300));
      const Vector change =
        at_balance(step, now.grad_u, data.past.grad_u) * way_in;
      return outer_product(Vector(added * change), Vector(scaled));
    }

    Number
    viscosity() const
    {
      const ViscosityLaw &law = *fluid.viscosity;
      if (law.is_constant())
        return Number(law.evaluate(0, nullptr));
      return apply_law<1, Real>(
        std::array<Number, 1>{Number(0.5 * scalar_product(twice_D, twice_D))},
        [&](unsigned int, const double *x, double *y, double *slope) {
          *y = law.evaluate(*x, slope);
        })[0];
    }

    const Material                &fluid;
    const Step                    &step;
    const PointState<dim, Number> &now;
    const PointData<dim, Real>    &data;

    // Where momentum balances: the mesh, the spatial velocity gradient L,
    // the rate of strain D and the viscosity.
    const Deformation<dim, Number> shape;
    const Matrix                   inverse_F, L, twice_D;
    const Number                   mu;
  };
} // namespace monofsi
