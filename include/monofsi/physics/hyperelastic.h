#pragma once

#include <monofsi/physics/solid_law.h>

#include <Sacado.hpp>

#include <cmath>

namespace monofsi
{
  /// The right Cauchy-Green tensor C = F^T F at a point, and its invariants.
  /// It is always that of a 3D body: 2D is plane strain, with C_zz = 1.
  template <int dim, typename Number>
  class Strain
  {
  public:
    /// From the entries of the Green strain E = (C - I)/2.
    Strain(const Number *E, const Fibers &fibers)
      : fibers(fibers)
    {
      for (unsigned int k = 0; k < n_symmetric(dim); ++k)
        c[k] = 2. * E[k] + (k < dim ? 1. : 0.);
    }

    Number
    C(const unsigned int i, const unsigned int j) const
    {
      if (i >= dim || j >= dim)
        return Number(i == j ? 1. : 0.);
      return c[symmetric_index(dim, i, j)];
    }

    /// tr C
    Number
    I1() const
    {
      if constexpr (dim == 2)
        return c[0] + c[1] + 1.;
      else
        return c[0] + c[1] + c[2];
    }

    /// tr cof C
    Number
    I2() const
    {
      if constexpr (dim == 2)
        return principal_minor(0, 1) + c[0] + c[1];
      else
        return principal_minor(0, 1) + principal_minor(0, 2) +
               principal_minor(1, 2);
    }

    /// det C = J^2
    Number
    I3() const
    {
      if constexpr (dim == 2)
        return principal_minor(0, 1);
      else
        return c[2] * principal_minor(0, 1) +
               c[4] * (2. * c[3] * c[5] - c[1] * c[4]) - c[0] * c[5] * c[5];
    }

    /// Whether a family of fibres is present at this point.
    bool
    has_fibers(const unsigned int family) const
    {
      return fibers[family] != Coordinates{};
    }

    /// The squared stretch a . C a of a family of fibres. It is 1 where the
    /// family is absent.
    Number
    I4(const unsigned int family) const
    {
      const Coordinates &a = fibers[family];
      Number             result(1.);
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = i; j < dim; ++j)
          result +=
            (i == j ? 1 : 2) * a[i] * a[j] * (C(i, j) - (i == j ? 1. : 0.));
      return result;
    }

  private:
    Number
    principal_minor(const unsigned int i, const unsigned int j) const
    {
      const Number &c_ij = c[symmetric_index(dim, i, j)];
      return c[i] * c[j] - c_ij * c_ij;
    }

    std::array<Number, n_symmetric(dim)> c;
    const Fibers                        &fibers;
  };

  /// The base of a solid law. The class @p Law adds a constructor from
  /// `(const Section &, unsigned int dim)` and
  ///
  ///     template <int dim, typename Number>
  ///     Number energy(const Strain<dim, Number> &strain) const;
  ///
  /// Sacado differentiates the energy once for the stress and twice for the
  /// tangent. A law is incompressible unless it sets SolidLaw::lambda.
  template <typename Law>
  class Hyperelastic : public SolidLaw
  {
  public:
    double
    evaluate(const unsigned int dim,
             const double      *E,
             const Fibers      &fibers,
             double            *S,
             double            *tangent) const final
    {
      if (tangent == nullptr)
        return dim == 2 ? differentiate<2, false>(E, fibers, S, tangent) :
                          differentiate<3, false>(E, fibers, S, tangent);
      return dim == 2 ? differentiate<2, true>(E, fibers, S, tangent) :
                        differentiate<3, true>(E, fibers, S, tangent);
    }

    void
    evaluate_along(const unsigned int dim,
                   const double      *E,
                   const double      *direction,
                   const Fibers      &fibers,
                   double            *S,
                   double            *slope) const final
    {
      if (dim == 2)
        stress_along<2>(E, direction, fibers, S, slope);
      else
        stress_along<3>(E, direction, fibers, S, slope);
    }

  protected:
    /// Stores the stress, from the strain @p E of any type of number, and
    /// returns the energy.
    template <int dim, typename Inner>
    Inner
    find_stress(const Inner *E, const Fibers &fibers, Inner *S) const
    {
      constexpr int n = n_symmetric(dim);
      using Number    = Sacado::Fad::SFad<Inner, n>;
      Number entries[n];
      for (int k = 0; k < n; ++k)
        entries[k] = Number(n, k, E[k]);

      const Strain<dim, Number> strain(entries, fibers);
      Number W = static_cast<const Law &>(*this).energy(strain);
      if (rest_stress != 0)
        W -= rest_stress / 2 * log(strain.I3());

      // An entry off the diagonal stands twice in the tensor.
      for (int k = 0; k < n; ++k)
        S[k] = (k < dim ? 1. : 0.5) * W.dx(k);
      return W.val();
    }

    template <int dim, typename Real>
    [[gnu::flatten]] void
    stress_along(const Real   *E,
                 const Real   *direction,
                 const Fibers &fibers,
                 Real         *S,
                 Real         *slope) const
    {
      Sacado::Fad::SFad<Real, 1> strain[n_symmetric(dim)],
        stress[n_symmetric(dim)];
      for (unsigned int k = 0; k < n_symmetric(dim); ++k)
        {
          strain[k]                 = E[k];
          strain[k].fastAccessDx(0) = direction[k];
        }
      find_stress<dim>(strain, fibers, stress);
      for (unsigned int k = 0; k < n_symmetric(dim); ++k)
        {
          S[k]     = stress[k].val();
          slope[k] = stress[k].dx(0);
        }
    }

  private:
    template <int dim, bool twice>
    [[gnu::flatten]] double
    differentiate(const double            *E,
                  const Fibers            &fibers,
                  double                  *S,
                  [[maybe_unused]] double *tangent) const
    {
      constexpr int n = n_symmetric(dim);
      if constexpr (!twice)
        return find_stress<dim>(E, fibers, S);
      else
        {
          Sacado::Fad::SFad<double, n> strain[n], stress[n];
          for (int k = 0; k < n; ++k)
            strain[k] = Sacado::Fad::SFad<double, n>(n, k, E[k]);
          const double energy = find_stress<dim>(strain, fibers, stress).val();
          for (int k = 0; k < n; ++k)
            {
              S[k] = stress[k].val();
              for (int j = 0; j < n; ++j)
                tangent[k * n + j] = stress[k].dx(j);
            }
          return energy;
        }
    }
  };

  /// Defining one of these offers @p Law as `set Model = name`.
  template <typename Law>
  struct RegisterSolidLaw : SolidLaws::Entry
  {
    explicit RegisterSolidLaw(const std::string &name)
      : SolidLaws::Entry(name, [](const Section &section, unsigned int dim) {
        return std::make_unique<Law>(section, dim);
      })
    {}
  };
} // namespace monofsi
