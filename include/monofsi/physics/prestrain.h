#pragma once

#include <monofsi/physics/law_stress.h>
#include <monofsi/physics/point.h>

namespace monofsi
{
  /// What counts of the gradient of a prestress's displacement. If the parts of
  /// the solid are unloaded each for itself, that is its symmetric part.
  template <int dim, typename Number>
  Tensor<2, dim, Number>
  effective_inflation(const Tensor<2, dim, Number> &gradient,
                      const Unloading               unloading)
  {
    if (unloading == Unloading::whole)
      return gradient;
    return 0.5 * (gradient + transpose(gradient));
  }

  /// The deformation F0 from a solid's unloaded shape to the mesh, at one
  /// point.
  ///
  /// A law knows only the unloaded solid. So we carry the state back to that
  /// shape, let the law work there, and carry its answer forward to the mesh.
  template <int dim, typename Number, typename Real>
  class Prestrain
  {
  public:
    using Matrix = Tensor<2, dim, Number>;

    /// The @p inflation is the gradient, in the mesh, of the displacement from
    /// the unloaded shape to the mesh.
    explicit Prestrain(const Matrix &inflation)
      : back(-inflation)
      , F(transpose(back.cof) * Number(1. / back.J))
      , H(inflation * F)
    {}

    /// The unloaded volume per volume of the mesh.
    const Number &
    volume() const
    {
      return back.J;
    }

    /// The gradient in the unloaded shape, of the displacement from there.
    Matrix
    total(const Matrix &grad_d) const
    {
      return H + grad_d * F;
    }

    /// The same for a velocity, or any other change in the displacement.
    Matrix
    change(const Matrix &gradient) const
    {
      return gradient * F;
    }

    /// The direction of one family in the unloaded shape, from the mesh's in
    /// each lane. In plane strain its z component is not stretched. A zero
    /// direction stays zero.
    Tensor<1, 3, Number>
    fiber(const Fibers *const *in_mesh, const unsigned int family) const
    {
      Tensor<1, 3, Real> a;
      Real               is_absent = 0.;
      for (unsigned int l = 0; l < n_lanes<Real>; ++l)
        {
          for (unsigned int k = 0; k < 3; ++k)
            set_lane(a[k], l, (*in_mesh[l])[family][k]);
          set_lane(is_absent, l, (*in_mesh[l])[family] == Coordinates{});
        }

      const Tensor<1, dim, Number> in_plane = back.F * to_tensor<dim, Real>(a);
      Tensor<1, 3, Number>         b;
      for (unsigned int k = 0; k < 3; ++k)
        b[k] = k < dim ? in_plane[k] : Number(a[k]);
      using std::sqrt;
      const Number length = sqrt(b * b + is_absent);
      return b * Number(1. / length);
    }

    /// Makes a point's state and data those of the unloaded shape. The data
    /// then refer to this object.
    void
    pull_back(const SolidLaw          &law,
              PointState<dim, Number> &now,
              PointData<dim, Real>    &data)
    {
      now.grad_d = total(now.grad_d);
      now.grad_u = change(now.grad_u);

      const Tensor<2, dim, Real> F0 = plain(F);
      data.past.grad_d              = plain(H) + data.past.grad_d * F0;
      for (auto *gradient : {&data.turn, &data.spread})
        if (*gradient)
          **gradient = **gradient * F0;

      for (unsigned int family = 0; family < law.fiber_directions.size();
           ++family)
        {
          const Tensor<1, 3, Number> a = fiber(data.fibers.data(), family);
          for (unsigned int k = 0; k < 3; ++k)
            {
              directions[family * 3 + k] = a[k];
              for (unsigned int l = 0; l < n_lanes<Real>; ++l)
                fibers[l][family][k] = lane(value_of(a[k]), l);
            }
        }
      for (unsigned int l = 0; l < n_lanes<Real>; ++l)
        data.fibers[l] = &fibers[l];
    }

    /// Zero, with the derivative that the law's stress at the strain @p E has
    /// because the fibres turn with the unloaded shape. A law differentiates by
    /// the strain only, so this takes central differences.
    Matrix
    fiber_slopes(const SolidLaw                             &law,
                 const std::array<Number, n_symmetric(dim)> &E) const
    {
      constexpr unsigned int n = n_symmetric(dim), m = n_components_of_fibers;
      constexpr double       h = 1e-6;
      return to_symmetric<dim>(apply_law<n, Real>(
        directions,
        [&](const unsigned int l, const double *, double *y, double *dy) {
          double strain[n], S[2][n];
          for (unsigned int i = 0; i < n; ++i)
            strain[i] = lane(value_of(E[i]), l);
          std::fill_n(y, n, 0.);
          for (unsigned int j = 0; dy != nullptr && j < m; ++j)
            {
              for (const unsigned int side : {0, 1})
                {
                  Fibers turned = fibers[l];
                  turned[j / 3][j % 3] += side == 0 ? -h : h;
                  law.evaluate(dim, strain, turned, S[side], nullptr);
                }
              for (unsigned int i = 0; i < n; ++i)
                dy[i * m + j] = (S[1][i] - S[0][i]) / (2 * h);
            }
        }));
    }

    /// Makes the factors of the test functions those of the mesh.
    void
    push_forward(PointFlux<dim, Number> &flux) const
    {
      flux.stress = flux.stress * transpose(F) * volume();
      flux.force *= volume();
      flux.volume *= volume();
    }

  private:
    /// Two families, of three components each.
    static constexpr unsigned int n_components_of_fibers = 6;

    static Tensor<2, dim, Real>
    plain(const Matrix &A)
    {
      Tensor<2, dim, Real> values;
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < dim; ++j)
          for (unsigned int l = 0; l < n_lanes<Real>; ++l)
            set_lane(values[i][j], l, lane(value_of(A[i][j]), l));
      return values;
    }

    /// From the mesh to the unloaded shape.
    const Deformation<dim, Number> back;

    /// F0, and F0 - I without the subtraction.
    const Matrix F, H;

    /// The fibres of the unloaded shape, with their derivatives and without.
    std::array<Number, n_components_of_fibers> directions{};
    std::array<Fibers, n_lanes<Real>>          fibers{};
  };
} // namespace monofsi
