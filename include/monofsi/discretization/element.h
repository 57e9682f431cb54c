#pragma once

#include <array>

// The shape functions of the Q2/P1-discontinuous element on the unit cell.
// Those of Q2 are products of three 1D polynomials, and so is the Gauss rule,
// so interpolation and integration go one direction at a time. That takes a
// tenth of the work of FEValues in 3D, and works on packs of cells.

namespace monofsi
{
  constexpr unsigned int
  power(const unsigned int base, const unsigned int exponent)
  {
    return exponent == 0 ? 1 : base * power(base, exponent - 1);
  }

  /// The nodes of a cell, and also its Gauss points. In both, x runs fastest.
  template <int dim>
  inline constexpr unsigned int n_nodes = power(3, dim);

  /// Displacement, velocity and pressure, component by component.
  template <int dim>
  inline constexpr unsigned int n_components = 2 * dim + 1;

  /// The position, 0, 1 or 2, of a node or Gauss point along an axis.
  constexpr unsigned int
  digit(const unsigned int index, const unsigned int axis)
  {
    return index / power(3, axis) % 3;
  }

  namespace line
  {
    using Points = std::array<double, 3>;
    using Matrix = std::array<std::array<double, 3>, 3>;

    inline constexpr double gauss_offset  = 0.38729833462074168852;
    inline constexpr Points nodes         = {0, 0.5, 1};
    inline constexpr Points gauss_weights = {5. / 18, 8. / 18, 5. / 18};
    inline constexpr Points gauss_points  = {0.5 - gauss_offset,
                                             0.5,
                                             0.5 + gauss_offset};

    /// Entry (q, i): at x[q], the value or slope of the parabola that is one
    /// at support[i] and zero at the other two.
    constexpr Matrix
    lagrange(const Points &support, const Points &x, const bool slope)
    {
      Matrix m{};
      for (unsigned int q = 0; q < 3; ++q)
        for (unsigned int i = 0; i < 3; ++i)
          {
            const double a = support[(i + 1) % 3], b = support[(i + 2) % 3];
            m[q][i] = (slope ? 2 * x[q] - a - b : (x[q] - a) * (x[q] - b)) /
                      ((support[i] - a) * (support[i] - b));
          }
      return m;
    }

    inline constexpr Matrix values = lagrange(nodes, gauss_points, false);
    inline constexpr Matrix slopes = lagrange(nodes, gauss_points, true);

    /// From values at the Gauss points to slopes there.
    inline constexpr Matrix gauss_slopes =
      lagrange(gauss_points, gauss_points, true);
  } // namespace line

  /// FE_DGP(1) has the shape functions 1 and, for each axis, this one.
  inline constexpr double pressure_slope = 3.46410161513775458705;

  constexpr double
  linear_pressure(const double x)
  {
    return pressure_slope * (x - 0.5);
  }

  template <int dim>
  inline constexpr auto gauss_weights = [] {
    std::array<double, n_nodes<dim>> w{};
    for (unsigned int q = 0; q < n_nodes<dim>; ++q)
      {
        w[q] = 1;
        for (unsigned int k = 0; k < dim; ++k)
          w[q] *= line::gauss_weights[digit(q, k)];
      }
    return w;
  }();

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
    for (unsigned int outer = 0; outer < n_nodes<dim>; outer += 3 * stride)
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

  /// A scalar field at the Gauss points: [0] holds its value, and [1 + k] its
  /// derivative along axis k of the unit cell.
  template <int dim, typename Number>
  using Samples = Number[dim + 1][n_nodes<dim>];

  /// Takes values at the nodes in @p field[0], and fills all of @p field.
  template <int dim, typename Number>
  inline void
  interpolate(Samples<dim, Number> &field)
  {
#pragma GCC unroll 3
    for (unsigned int k = 0; k < dim; ++k)
      along_axis<dim, false, false>(k, line::values, field[0], field[0]);
#pragma GCC unroll 3
    for (unsigned int k = 0; k < dim; ++k)
      along_axis<dim, false, false>(
        k, line::gauss_slopes, field[0], field[k + 1]);
  }

  /// The transpose: tests the factors in @p field with each node's shape
  /// function, and leaves the sums in @p field[0].
  template <int dim, typename Number>
  inline void
  integrate(Samples<dim, Number> &field)
  {
#pragma GCC unroll 3
    for (unsigned int k = 0; k < dim; ++k)
      along_axis<dim, true, true>(
        k, line::gauss_slopes, field[k + 1], field[0]);
#pragma GCC unroll 3
    for (unsigned int k = 0; k < dim; ++k)
      along_axis<dim, true, false>(k, line::values, field[0], field[0]);
  }

  /// Node @p i of a cell's face, among the nodes of the cell.
  constexpr unsigned int
  face_node(const unsigned int face, const unsigned int i)
  {
    const unsigned int stride = power(3, face / 2);
    return i % stride + stride * (2 * (face % 2) + 3 * (i / stride));
  }
} // namespace monofsi
