// The element on quadrilaterals and hexahedra. Its shape functions are products
// of three parabolas, and its quadrature is a product too. So each sum can be
// done one axis at a time, which takes a tenth of the work of FEValues in 3D.

#include <monofsi/discretization/element.h>
#include <monofsi/mesh/unit_line.h>

namespace monofsi
{
  namespace
  {
    using line::digit, line::power;

    /// The three parabolas at the three Gauss points.
    constexpr line::Matrix shape_values =
      line::lagrange(line::nodes, line::gauss_points, false);
    constexpr line::Matrix shape_slopes =
      line::lagrange(line::nodes, line::gauss_points, true);

    /// From values at the Gauss points to slopes there.
    constexpr line::Matrix gauss_slopes =
      line::lagrange(line::gauss_points, line::gauss_points, true);

    /// Multiplies each line of a 3 x ... x 3 array along one axis by @p m or
    /// its transpose, and stores or adds the result. It works in place too.
    template <int dim, bool transposed, bool add, typename Number>
    [[gnu::always_inline]] inline void
    along_axis(const unsigned int  axis,
               const line::Matrix &m,
               const Number       *in,
               Number             *out)
    {
      const unsigned int stride = axis == 0 ? 1 : 3 * power(3, axis - 1);
      for (unsigned int outer = 0; outer < max_nodes<dim>; outer += 3 * stride)
        for (unsigned int i = outer; i < outer + stride; ++i)
          {
            const Number a = in[i], b = in[i + stride], c = in[i + 2 * stride];
#pragma GCC unroll 3
            for (unsigned int k = 0; k < 3; ++k)
              {
                const Number sum = transposed ?
                                     m[0][k] * a + m[1][k] * b + m[2][k] * c :
                                     m[k][0] * a + m[k][1] * b + m[k][2] * c;
                if constexpr (add)
                  out[i + k * stride] += sum;
                else
                  out[i + k * stride] = sum;
              }
          }
    }

    /// Sums over the Gauss points along the first @p axes axes, and over all
    /// terms that agree with (a, b) in the remaining ones. Each finished axis
    /// turns its index q into a pair (i, j) of node positions.
    template <int dim, unsigned int axes>
    void
    contract_axes(const Factors<dim> &factors,
                  const unsigned int  a,
                  const unsigned int  b,
                  Pack               *out)
    {
      constexpr unsigned int inner = power(9, axes - 1);
      constexpr unsigned int outer = power(3, dim - axes);

      // Up to four terms: with a value or a slope on this axis, on each side.
      Pack        partial[2][2][axes == 1 ? 1 : outer * 3 * inner];
      const Pack *in[2][2] = {};
      for (unsigned int s = 0; s < (a == 0 ? 2 : 1); ++s)
        for (unsigned int t = 0; t < (b == 0 ? 2 : 1); ++t)
          if constexpr (axes == 1)
            in[s][t] = factors[a + s][b + t];
          else
            {
              contract_axes<dim, axes - 1>(
                factors, a + s * axes, b + t * axes, partial[s][t]);
              in[s][t] = partial[s][t];
            }

      for (unsigned int o = 0; o < outer; ++o)
        for (unsigned int k = 0; k < inner; ++k)
          {
            Pack sum[3][3] = {};
#pragma GCC unroll 3
            for (unsigned int q = 0; q < 3; ++q)
#pragma GCC unroll 2
              for (unsigned int s = 0; s < 2; ++s)
                if (in[s][0] != nullptr)
#pragma GCC unroll 3
                  for (unsigned int j = 0; j < 3; ++j)
                    {
                      const unsigned int from = (o * 3 + q) * inner + k;
                      Pack trial = shape_values[q][j] * in[s][0][from];
                      if (b == 0)
                        trial += shape_slopes[q][j] * in[s][1][from];
#pragma GCC unroll 3
                      for (unsigned int i = 0; i < 3; ++i)
                        sum[i][j] +=
                          (s == 0 ? shape_values : shape_slopes)[q][i] * trial;
                    }
#pragma GCC unroll 9
            for (unsigned int ij = 0; ij < 9; ++ij)
              out[(o * 9 + ij) * inner + k] = sum[ij / 3][ij % 3];
          }
    }

    /// Where contract_axes() leaves the entry of nodes (i, j): at
    /// 3 spread[i] + spread[j].
    template <int dim>
    constexpr auto spread = [] {
      std::array<unsigned int, max_nodes<dim>> result{};
      for (unsigned int i = 0; i < max_nodes<dim>; ++i)
        for (unsigned int k = 0; k < dim; ++k)
          result[i] += digit(i, k) * power(9, k);
      return result;
    }();

    template <int dim>
    class CubeElement final : public Element<dim>
    {
    public:
      void
      interpolate(Samples<dim, double> *fields,
                  const unsigned int    count) const override
      {
        interpolate_all(fields, count);
      }

      void
      interpolate(Samples<dim, Pack> *fields,
                  const unsigned int  count) const override
      {
        interpolate_all(fields, count);
      }

      void
      integrate(Samples<dim, Pack> *fields,
                const unsigned int  count) const override
      {
        for (auto *field = fields; field != fields + count; ++field)
          {
#pragma GCC unroll 3
            for (unsigned int k = 0; k < dim; ++k)
              along_axis<dim, true, true>(
                k, gauss_slopes, (*field)[k + 1], (*field)[0]);
#pragma GCC unroll 3
            for (unsigned int k = 0; k < dim; ++k)
              along_axis<dim, true, false>(
                k, shape_values, (*field)[0], (*field)[0]);
          }
      }

      void
      add_slopes(const unsigned int axis,
                 const Pack        *values,
                 Pack              *slopes) const override
      {
        along_axis<dim, false, true>(axis, gauss_slopes, values, slopes);
      }

      void
      contract(const Factors<dim> &factors,
               double             *result,
               const unsigned int  stride) const override
      {
        constexpr unsigned int n = max_nodes<dim>;
        Pack                   sums[n * n];
        contract_axes<dim, dim>(factors, 0, 0, sums);
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int j = 0; j < n; ++j)
            sums[3 * spread<dim>[i] + spread<dim>[j]].store(
              result + (i * n + j) * stride);
      }

    private:
      template <typename Real>
      static void
      interpolate_all(Samples<dim, Real> *fields, const unsigned int count)
      {
        for (auto *field = fields; field != fields + count; ++field)
          {
#pragma GCC unroll 3
            for (unsigned int k = 0; k < dim; ++k)
              along_axis<dim, false, false>(
                k, shape_values, (*field)[0], (*field)[0]);
#pragma GCC unroll 3
            for (unsigned int k = 0; k < dim; ++k)
              along_axis<dim, false, false>(
                k, gauss_slopes, (*field)[0], (*field)[k + 1]);
          }
      }
    };
  } // namespace

  template <int dim>
  const Element<dim> &
  cube_element()
  {
    static const CubeElement<dim> element;
    return element;
  }

  template const Element<2> &
  cube_element();
  template const Element<3> &
  cube_element();
} // namespace monofsi
