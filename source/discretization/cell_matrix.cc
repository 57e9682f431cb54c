#include <monofsi/discretization/cell_matrix.h>

#include <algorithm>

// All blocks of a cell's matrix are contracted with the same shape functions,
// so here the lanes of a Pack hold the entries of those blocks.

namespace monofsi
{
  namespace
  {
    /// The factors of derivative a of a test function and derivative b of a
    /// trial function at each point, where 0 means the value.
    template <int dim>
    using Factors = Pack[dim + 1][dim + 1][n_nodes<dim>];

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
                      Pack trial = line::values[q][j] * in[s][0][from];
                      if (b == 0)
                        trial += line::slopes[q][j] * in[s][1][from];
#pragma GCC unroll 3
                      for (unsigned int i = 0; i < 3; ++i)
                        sum[i][j] +=
                          (s == 0 ? line::values : line::slopes)[q][i] * trial;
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
      std::array<unsigned int, n_nodes<dim>> result{};
      for (unsigned int i = 0; i < n_nodes<dim>; ++i)
        for (unsigned int k = 0; k < dim; ++k)
          result[i] += digit(i, k) * power(9, k);
      return result;
    }();

    /// Reads the derivative of (row component, a) by (column component, b).
    template <int dim>
    struct Reader
    {
      const PointJacobian<dim> *points;
      double                    fold; ///< Of velocity into displacement.

      double
      operator()(const unsigned int q,
                 const unsigned int row,
                 const unsigned int a,
                 const unsigned int column,
                 const unsigned int b) const
      {
        const double *entry =
          &points[q].entries[row * (dim + 1) + a][column * (dim + 1) + b];
        return fold != 0 && column < dim ?
                 *entry + fold * entry[dim * (dim + 1)] :
                 *entry;
      }
    };

    template <int dim>
    void
    contract_nodes(const Reader<dim> &read,
                   const bool         solid,
                   CellMatrix<dim>   &matrix)
    {
      constexpr unsigned int n         = n_nodes<dim>;
      const unsigned int     n_entries = (solid ? 1 : 3) * dim * dim;

      for (unsigned int first = 0; first < n_entries; first += Pack::size)
        {
          Factors<dim> factors;
          for (unsigned int l = 0; l < Pack::size; ++l)
            {
              // The order is that of momentum_d, momentum_u and mesh_d.
              const unsigned int e      = std::min(first + l, n_entries - 1);
              const unsigned int block  = e / (dim * dim);
              const unsigned int row    = e / dim % dim + (block < 2 ? dim : 0);
              const unsigned int column = e % dim + (block == 1 ? dim : 0);
              for (unsigned int q = 0; q < n; ++q)
                for (unsigned int a = 0; a <= dim; ++a)
                  for (unsigned int b = 0; b <= dim; ++b)
                    set_lane(factors[a][b][q], l, read(q, row, a, column, b));
            }

          Pack sums[n * n];
          contract_axes<dim, dim>(factors, 0, 0, sums);
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int j = 0; j < n; ++j)
              sums[3 * spread<dim>[i] + spread<dim>[j]].store(
                &matrix.nodes[i][j][first]);
        }
    }

    template <int dim>
    void
    contract_pressure(const Reader<dim> &read,
                      const double (*pressure_shapes)[dim + 1],
                      CellMatrix<dim> &matrix)
    {
      using Matrix             = CellMatrix<dim>;
      constexpr unsigned int n = n_nodes<dim>, p = 2 * dim;

      alignas(Pack) double factors[dim + 1][n][Matrix::n_pressure_entries];
      std::fill_n(matrix.volume_p[0], (dim + 1) * (dim + 1), 0.);
      for (unsigned int q = 0; q < n; ++q)
        {
          const auto &psi = pressure_shapes[q];
          for (unsigned int a = 0; a <= dim; ++a)
            {
              double *f = factors[a][q];
              for (unsigned int k = 0; k < dim; ++k)
                for (unsigned int m = 0; m <= dim; ++m)
                  {
                    f[Matrix::momentum_p + k * (dim + 1) + m] =
                      psi[m] * read(q, dim + k, a, p, 0) +
                      (m > 0 ? pressure_slope * read(q, dim + k, a, p, m) : 0);
                    f[Matrix::volume_d + m * dim + k] =
                      psi[m] * read(q, p, 0, k, a);
                    f[Matrix::volume_u + m * dim + k] =
                      psi[m] * read(q, p, 0, dim + k, a);
                  }
              std::fill(f + 3 * dim * (dim + 1),
                        f + Matrix::n_pressure_entries,
                        0.);
              for (unsigned int m = 0; m <= dim; ++m)
                matrix.volume_p[a][m] += psi[a] * psi[m] * read(q, p, 0, p, 0);
            }
        }

      for (unsigned int e = 0; e < Matrix::n_pressure_entries; e += Pack::size)
        {
          Samples<dim, Pack> field;
          for (unsigned int a = 0; a <= dim; ++a)
            for (unsigned int q = 0; q < n; ++q)
              field[a][q] = Pack::load(&factors[a][q][e]);
          integrate<dim>(field);
          for (unsigned int i = 0; i < n; ++i)
            field[0][i].store(&matrix.pressure[i][e]);
        }
    }

    /// Rewrites dim + 1 numbers that belong to a child's pressure functions
    /// for the parent's, each of which is half the child's plus a constant.
    template <int dim>
    void
    restrict_pressure(const unsigned int which,
                      double            *values,
                      const unsigned int stride)
    {
      for (std::size_t k = 0; k < dim; ++k)
        {
          double &value = values[(k + 1) * stride];
          value         = value / 2 +
                  linear_pressure(0.25 + 0.5 * (which >> k & 1U)) * values[0];
        }
    }
  } // namespace

  template <int dim>
  void
  contract(const PointJacobian<dim> *points,
           const double (*pressure_shapes)[dim + 1],
           const bool       solid,
           const double     velocity_factor,
           CellMatrix<dim> &matrix)
  {
    const Reader<dim> read{points, solid ? velocity_factor : 0};
    contract_nodes(read, solid, matrix);
    contract_pressure(read, pressure_shapes, matrix);
  }

  template <int dim>
  void
  add_galerkin_product(CellMatrix<dim>   &child,
                       const unsigned int which,
                       CellMatrix<dim>   &parent)
  {
    using Matrix                        = CellMatrix<dim>;
    constexpr unsigned int n            = n_nodes<dim>;
    constexpr line::Matrix to_halves[2] = {
      line::lagrange(line::nodes, {0, 0.25, 0.5}, false),
      line::lagrange(line::nodes, {0.5, 0.75, 1}, false)};

    // Restricts along every node index of a table with `width` numbers each.
    const auto add_restricted = [&](auto              n_axes,
                                    const double     *from,
                                    double           *to,
                                    const std::size_t width) {
      constexpr unsigned int size = n_nodes<n_axes()>;
      for (unsigned int e = 0; e < width; e += Pack::size)
        {
          Pack table[size];
          for (unsigned int i = 0; i < size; ++i)
            table[i] = Pack::load(from + i * width + e);
          for (unsigned int axis = 0; axis < n_axes(); ++axis)
            along_axis<n_axes(), true, false>(
              axis, to_halves[which >> axis % dim & 1U], table, table);
          for (unsigned int i = 0; i < size; ++i)
            (Pack::load(to + i * width + e) + table[i])
              .store(to + i * width + e);
        }
    };

    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int k = 0; k < dim; ++k)
        {
          double *entries = child.pressure[i];
          restrict_pressure<dim>(which,
                                 entries + Matrix::momentum_p + k * (dim + 1),
                                 1);
          restrict_pressure<dim>(which, entries + Matrix::volume_d + k, dim);
          restrict_pressure<dim>(which, entries + Matrix::volume_u + k, dim);
        }
    for (unsigned int m = 0; m <= dim; ++m)
      restrict_pressure<dim>(which, child.volume_p[m], 1);
    for (unsigned int m = 0; m <= dim; ++m)
      restrict_pressure<dim>(which, &child.volume_p[0][m], dim + 1);

    add_restricted(std::integral_constant<int, 2 * dim>(),
                   child.nodes[0][0],
                   parent.nodes[0][0],
                   Matrix::n_node_entries);
    add_restricted(std::integral_constant<int, dim>(),
                   child.pressure[0],
                   parent.pressure[0],
                   Matrix::n_pressure_entries);
    for (unsigned int a = 0; a <= dim; ++a)
      for (unsigned int b = 0; b <= dim; ++b)
        parent.volume_p[a][b] += child.volume_p[a][b];
  }

  template void
  contract(const PointJacobian<2> *,
           const double (*)[3],
           bool,
           double,
           CellMatrix<2> &);
  template void
  contract(const PointJacobian<3> *,
           const double (*)[4],
           bool,
           double,
           CellMatrix<3> &);
  template void
  add_galerkin_product(CellMatrix<2> &, unsigned int, CellMatrix<2> &);
  template void
  add_galerkin_product(CellMatrix<3> &, unsigned int, CellMatrix<3> &);
} // namespace monofsi
