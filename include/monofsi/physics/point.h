#pragma once

#include <monofsi/physics/materials.h>
#include <monofsi/physics/numbers.h>
#include <monofsi/physics/step.h>

#include <optional>

// What goes into and comes out of the equations at one point of the undeformed
// mesh. Gradients are taken in the undeformed coordinates.

namespace monofsi
{
  /// How a prestressed solid gets rid of its stress.
  enum class Unloading
  {
    /// It takes its unloaded shape, as one body.
    whole,

    /// Each bit of it shrinks by a linear strain. The bits then no longer fit
    /// together, so the body without load would keep a residual stress.
    local
  };

  /// Displacement, velocity and pressure.
  template <int dim, typename Number>
  struct PointState
  {
    Tensor<1, dim, Number> d, u;
    Tensor<2, dim, Number> grad_d, grad_u;
    Number                 p = Number(0.);
    Tensor<1, dim, Number> grad_p;
  };

  /// What is known before the solve.
  template <int dim, typename Real>
  struct PointData
  {
    /// In the undeformed mesh. Add the displacement for the moved point.
    Tensor<1, dim, Real> position;

    /// The state from which the step starts; zero in a steady state.
    PointState<dim, Real> past;

    /// The gradient of the unit cell's coordinates. It is about one over the
    /// cell's size.
    Tensor<2, dim, Real> inverse_jacobian;
    Real                 mesh_stiffness = Real(0.);

    /// Per unit mass, and its derivative by the displacement.
    Tensor<1, dim, Real> body_force;
    Tensor<2, dim, Real> body_force_gradient;

    /// For each lane.
    std::array<const Fibers *, n_lanes<Real>> fibers{};

    /// Multiplies a solid's energy.
    Real stiffness = Real(1.);

    /// The displacement gradients of Iterate::turn, Iterate::inflation and
    /// State::spread, where they count.
    std::optional<Tensor<2, dim, Real>> turn, inflation, spread;
    Unloading                           unloading = Unloading::whole;

    /// In a cell that touches an opening, the way in from there: a vector as
    /// long as the cell is deep.
    std::optional<Tensor<1, dim, Real>> way_in;
  };

  /// The weak form, as the factors of the test functions v (momentum), w (mesh
  /// motion) and q (volume):
  ///
  ///     force . v + stress : grad v + mesh_stress : grad w + volume q.
  ///
  /// The matrices have no room for a mesh stress that depends on the velocity
  /// or the pressure, nor for a fluid's volume that depends on the pressure.
  /// Assembly refuses such a term by name; see check_couplings().
  template <int dim, typename Number>
  struct PointFlux
  {
    Tensor<1, dim, Number> force;
    Tensor<2, dim, Number> stress, mesh_stress;
    Number                 volume = Number(0.);
  };

  /// The deformation gradient F = I + grad d, its cofactor J F^-T, which maps
  /// undeformed to deformed area, and its determinant J.
  template <int dim, typename Number>
  struct Deformation
  {
    Tensor<2, dim, Number> F, cof;
    Number                 J;

    explicit Deformation(const Tensor<2, dim, Number> &grad_d)
      : F(grad_d)
    {
      for (unsigned int i = 0; i < dim; ++i)
        F[i][i] += 1.;
      cof = cofactor_of(F);
      J   = F[0] * cof[0];
    }

    static Tensor<2, dim, Number>
    cofactor_of(const Tensor<2, dim, Number> &A)
    {
      Tensor<2, dim, Number> C;
      if constexpr (dim == 2)
        {
          C[0][0] = A[1][1];
          C[0][1] = -A[1][0];
          C[1][0] = -A[0][1];
          C[1][1] = A[0][0];
        }
      else
        for (unsigned int i = 0; i < 3; ++i)
          C[i] = cross_product_3d(A[(i + 1) % 3], A[(i + 2) % 3]);
      return C;
    }
  };

  /// The value at which the time scheme balances momentum.
  template <typename Now, typename Past>
  Now
  at_balance(const Step &step, const Now &now, const Past &past)
  {
    if (step.theta == 1)
      return now;
    return step.theta * now + (1 - step.theta) * past;
  }

  /// The body force at a point, with its derivative if it follows the motion.
  template <int dim, typename Number, typename Real>
  Tensor<1, dim, Number>
  body_force(const Material                &material,
             const Step                    &step,
             const PointState<dim, Number> &now,
             const PointData<dim, Real>    &data)
  {
    Tensor<1, dim, Number> force(data.body_force);
    if (material.body_force_follows_motion())
      for (unsigned int j = 0; j < dim; ++j)
        {
          // The force was evaluated at the present displacement, so this shift
          // is zero. Only its derivative counts.
          const Number shift = step.theta * (now.d[j] - value_of(now.d[j]));
          for (unsigned int i = 0; i < dim; ++i)
            force[i] += data.body_force_gradient[i][j] * shift;
        }
    return force;
  }
} // namespace monofsi
