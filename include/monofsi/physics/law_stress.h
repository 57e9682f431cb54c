#pragma once

#include <monofsi/physics/numbers.h>
#include <monofsi/physics/pack_law.h>
#include <monofsi/physics/solid_law.h>

namespace monofsi
{
  /// The matrix with these entries, in the order of symmetric_index().
  template <int dim, typename Number>
  Tensor<2, dim, Number>
  to_symmetric(const std::array<Number, n_symmetric(dim)> &entries)
  {
    Tensor<2, dim, Number> S;
    for (unsigned int i = 0; i < dim; ++i)
      for (unsigned int j = 0; j < dim; ++j)
        S[i][j] = entries[symmetric_index(dim, i, j)];
    return S;
  }

  /// Evaluates a solid's law at one point in each lane of a Pack.
  template <int dim>
  class LawInLanes
  {
  public:
    static constexpr unsigned int n = n_symmetric(dim);
    using Entries                   = std::array<Pack, n>;

    /// Lane l has the fibres `fibers[l * stride]`.
    LawInLanes(const SolidLaw      &law,
               const Fibers *const *fibers,
               const unsigned int   stride)
      : law(law)
      , fibers(fibers)
      , stride(stride)
    {}

    /// The stress @p S and, if there is a @p direction of the strain, its @p
    /// slope in that.
    ///
    /// A law works on C = I + 2E, and adding I rounds away most of a tiny
    /// strain, such as that of steel in water. For such a strain we compute the
    /// stress as the tangent at E/2 times E, which is exact up to the cube of
    /// the strain.
    void
    operator()(const Entries &E,
               const Entries *direction,
               Entries       &S,
               Entries       *slope) const
    {
      constexpr double tiny_strain = 3e-6;
      Pack             size        = 0.;
      for (const Pack &entry : E)
        size = max(size, abs(entry));
      bool has_tiny = false;
      for (unsigned int l = 0; l < Pack::size; ++l)
        has_tiny |= lane(size, l) <= tiny_strain;
      if (!has_tiny)
        return evaluate(E, direction, S, slope);

      Entries at, gain, at_rest;
      for (unsigned int k = 0; k < n; ++k)
        at[k] = if_then_else(size > Pack(tiny_strain), E[k], 0.5 * E[k]);
      if (direction != nullptr)
        evaluate(E, direction, S, slope);
      evaluate(at, &E, S, &gain);
      evaluate({}, nullptr, at_rest, nullptr);
      for (unsigned int k = 0; k < n; ++k)
        S[k] =
          if_then_else(size > Pack(tiny_strain), S[k], at_rest[k] + gain[k]);
    }

  private:
    void
    evaluate(const Entries &E,
             const Entries *direction,
             Entries       &S,
             Entries       *slope) const
    {
      if (law.in_lanes != nullptr)
        return law.in_lanes->evaluate_lanes(dim,
                                            E.data(),
                                            direction ? direction->data() :
                                                        nullptr,
                                            S.data(),
                                            slope ? slope->data() : nullptr);

      for (unsigned int l = 0; l < Pack::size; ++l)
        {
          double in[2][n], out[2][n];
          for (unsigned int k = 0; k < n; ++k)
            {
              in[0][k] = lane(E[k], l);
              in[1][k] = direction ? lane((*direction)[k], l) : 0;
            }
          if (direction == nullptr)
            law.evaluate(dim, in[0], *fibers[l * stride], out[0], nullptr);
          else
            law.evaluate_along(
              dim, in[0], in[1], *fibers[l * stride], out[0], out[1]);
          for (unsigned int k = 0; k < n; ++k)
            {
              set_lane(S[k], l, out[0][k]);
              if (direction != nullptr)
                set_lane((*slope)[k], l, out[1][k]);
            }
        }
    }

    const SolidLaw      &law;
    const Fibers *const *fibers;
    const unsigned int   stride;
  };

  /// The law's second Piola-Kirchhoff stress, with the fibres of each lane of
  /// @p Real.
  template <int dim, typename Real, typename Number>
  Tensor<2, dim, Number>
  law_stress(const SolidLaw                             &law,
             const std::array<Number, n_symmetric(dim)> &E,
             const Fibers *const                        *fibers)
  {
    constexpr unsigned int n = n_symmetric(dim);
    using Entries            = typename LawInLanes<dim>::Entries;
    const LawInLanes<dim> evaluate(law,
                                   fibers,
                                   std::is_same_v<Real, Pack> ? 1 : 0);

    std::array<Number, n> entries;
    Entries               strain, direction, stress, slope;
    if constexpr (std::is_same_v<Number, Pack>)
      evaluate(E, nullptr, entries, nullptr);
    else if constexpr (std::is_same_v<Real, Pack>)
      {
        for (unsigned int k = 0; k < n; ++k)
          {
            strain[k]    = E[k].val();
            direction[k] = E[k].dx(0);
          }
        evaluate(strain, &direction, stress, &slope);
        for (unsigned int k = 0; k < n; ++k)
          {
            entries[k]                 = stress[k];
            entries[k].fastAccessDx(0) = slope[k];
          }
      }
    else
      // At a single point, the lanes serve for the columns of the tangent.
      entries = apply_law<n, Real>(
        E, [&](unsigned int, const double *x, double *y, double *tangent) {
          std::copy_n(x, n, strain.begin());
          for (unsigned int first = 0; first < (tangent ? n : 1);
               first += Pack::size)
            {
              direction = {};
              for (unsigned int j = first; j < std::min(first + Pack::size, n);
                   ++j)
                set_lane(direction[j], j - first, 1);
              evaluate(strain, &direction, stress, &slope);
              for (unsigned int k = 0; k < n; ++k)
                {
                  y[k] = lane(stress[k], 0);
                  for (unsigned int j = first;
                       tangent && j < std::min(first + Pack::size, n);
                       ++j)
                    tangent[k * n + j] = lane(slope[k], j - first);
                }
            }
        });

    return to_symmetric<dim>(entries);
  }
} // namespace monofsi
