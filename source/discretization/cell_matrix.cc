// All blocks of a cell's matrix are multiplied by the same shape functions. So
// in this file the lanes of a Pack hold the entries of those blocks, and not
// different cells.

#include <monofsi/discretization/cell_matrix.h>

#include <algorithm>
#include <stdexcept>
#include <string>

namespace monofsi
{
  namespace
  {
    /// Reads the derivative of (row component, a) by (column component, b).
    template <int dim>
    struct Reader
    {
      const PointJacobian<dim> *points;

      /// The share of a velocity's column that is added to the displacement's.
      double fold;

      double
      operator()(const unsigned int q,
                 const unsigned int row,
                 const unsigned int a,
                 const unsigned int column,
                 const unsigned int b) const
      {
        using Point           = PointJacobian<dim>;
        const double *entries = points[q].entries[Point::index(row, a)];
        const double  entry   = entries[Point::index(column, b)];
        return fold != 0 && column < dim ?
                 entry +
                   fold * entries[Point::index(velocity_of<dim>(column), b)] :
                 entry;
      }
    };

    template <int dim>
    void
    contract_nodes(const UnitCell    &cell,
                   const Reader<dim> &read,
                   const bool         solid,
                   CellMatrix<dim>   &matrix)
    {
      using Matrix                = CellMatrix<dim>;
      const unsigned int n_points = cell.quadrature.size();

      // A solid has only the first block.
      const unsigned int n_entries = (solid ? 1 : 3) * dim * dim;
      for (unsigned int first = 0; first < n_entries; first += Pack::size)
        {
          Factors<dim> factors;
          for (unsigned int l = 0; l < Pack::size; ++l)
            {
              const unsigned int e     = std::min(first + l, n_entries - 1);
              const unsigned int block = e - e % (dim * dim), i = e / dim % dim,
                                 j = e % dim;
              const unsigned int row =
                block == Matrix::mesh_d ? i : velocity_of<dim>(i);
              const unsigned int column =
                block == Matrix::momentum_u ? velocity_of<dim>(j) : j;
              for (unsigned int q = 0; q < n_points; ++q)
                for (unsigned int a = 0; a <= dim; ++a)
                  for (unsigned int b = 0; b <= dim; ++b)
                    set_lane(factors[a][b][q], l, read(q, row, a, column, b));
            }
          Element<dim>::on(cell).contract(factors,
                                          &matrix.nodes[0][0][first],
                                          Matrix::n_node_entries);
        }
    }

    template <int dim>
    void
    contract_pressure(const UnitCell    &cell,
                      const Reader<dim> &read,
                      const double (*pressure_shapes)[dim + 1],
                      CellMatrix<dim> &matrix)
    {
      using Matrix                    = CellMatrix<dim>;
      constexpr unsigned int p        = pressure_component<dim>;
      const unsigned int     n_points = cell.quadrature.size();

      // First the pressure's shape functions, point by point.
      alignas(
        Pack) double factors[dim + 1][Matrix::n][Matrix::n_pressure_entries];
      std::fill_n(matrix.volume_p[0], (dim + 1) * (dim + 1), 0.);
      for (unsigned int q = 0; q < n_points; ++q)
        {
          const auto &psi = pressure_shapes[q];
          for (unsigned int a = 0; a <= dim; ++a)
            {
              double *f = factors[a][q];
              for (unsigned int d = 0; d < dim; ++d)
                for (unsigned int m = 0; m <= dim; ++m)
                  {
                    const unsigned int u = velocity_of<dim>(d);
                    f[Matrix::momentum_p + d * (dim + 1) + m] =
                      psi[m] * read(q, u, a, p, 0) +
                      (m > 0 ? pressure_slope * read(q, u, a, p, m) : 0);
                    f[Matrix::volume_d + m * dim + d] =
                      psi[m] * read(q, p, 0, d, a);
                    f[Matrix::volume_u + m * dim + d] =
                      psi[m] * read(q, p, 0, u, a);
                  }
              std::fill(f + 3 * dim * (dim + 1),
                        f + Matrix::n_pressure_entries,
                        0.);
              for (unsigned int m = 0; m <= dim; ++m)
                matrix.volume_p[a][m] += psi[a] * psi[m] * read(q, p, 0, p, 0);
            }
        }

      // Then those of the nodes.
      for (unsigned int e = 0; e < Matrix::n_pressure_entries; e += Pack::size)
        {
          Samples<dim, Pack> field;
          for (unsigned int a = 0; a <= dim; ++a)
            for (unsigned int q = 0; q < n_points; ++q)
              field[a][q] = Pack::load(&factors[a][q][e]);
          Element<dim>::on(cell).integrate(&field, 1);
          for (unsigned int i = 0; i < cell.nodes.size(); ++i)
            field[0][i].store(&matrix.pressure[i][e]);
        }
    }
  } // namespace

  template <int dim>
  void
  contract(const UnitCell           &cell,
           const PointJacobian<dim> *points,
           const double (*pressure_shapes)[dim + 1],
           const bool       solid,
           const double     velocity_factor,
           CellMatrix<dim> &matrix)
  {
    const Reader<dim> read{points, solid ? velocity_factor : 0};
    contract_nodes(cell, read, solid, matrix);
    contract_pressure(cell, read, pressure_shapes, matrix);
  }

  template <int dim>
  void
  condense(const HangingNodes &hanging, CellMatrix<dim> &matrix)
  {
    using Matrix             = CellMatrix<dim>;
    constexpr unsigned int n = Matrix::n, width = Matrix::n_node_entries;

    // Each node has so many entries, and the nodes lie `stride` apart.
    const auto along = [&](double            *first,
                           const unsigned int n_entries,
                           const std::size_t  stride) {
      for (double *entries = first; entries < first + n_entries;
           entries += Pack::size)
        {
          Pack values[n];
          for (unsigned int i = 0; i < n; ++i)
            values[i] = Pack::load(entries + i * stride);
          hanging.condense(values);
          for (unsigned int i = 0; i < n; ++i)
            values[i].store(entries + i * stride);
        }
    };
    for (unsigned int i = 0; i < n; ++i)
      along(matrix.nodes[i][0], width, width);
    along(matrix.nodes[0][0], n * width, n * width);
    along(matrix.pressure[0],
          Matrix::n_pressure_entries,
          Matrix::n_pressure_entries);
  }

  template <int dim>
  void
  check_couplings(const PointJacobian<dim> &point, const bool solid)
  {
    using Point              = PointJacobian<dim>;
    constexpr unsigned int u = Point::index(velocity_of<dim>(0U), 0),
                           p = Point::index(pressure_component<dim>, 0);

    // A derivative that is not a number is the solver's business.
    const auto refuse = [&](const unsigned int row,
                            const unsigned int first,
                            const unsigned int end,
                            const char        *coupling) {
      int n_nonzero = 0;
      for (unsigned int j = first; j < end; ++j)
        n_nonzero += std::abs(point.entries[row][j]) > 0;
      if (n_nonzero > 0)
        throw std::logic_error(std::string("In the weak form, ") + coupling +
                               ". The matrices have no block for that: add one "
                               "to CellMatrix and LevelMatrix, and take the "
                               "coupling off the list in check_couplings().");
    };

    for (unsigned int row = 0; !solid && row < u; ++row)
      refuse(row,
             u,
             Point::size,
             "the mesh's stress depends on the velocity or the pressure");
    if (!solid)
      refuse(p, p, p + 1, "the fluid's volume depends on the pressure");
    refuse(
      p, p + 1, Point::size, "the volume depends on the pressure's gradient");
  }

  template void
  contract(const UnitCell &,
           const PointJacobian<2> *,
           const double (*)[3],
           bool,
           double,
           CellMatrix<2> &);
  template void
  contract(const UnitCell &,
           const PointJacobian<3> *,
           const double (*)[4],
           bool,
           double,
           CellMatrix<3> &);
  template void
  condense(const HangingNodes &, CellMatrix<2> &);
  template void
  condense(const HangingNodes &, CellMatrix<3> &);
  template void
  check_couplings(const PointJacobian<2> &, bool);
  template void
  check_couplings(const PointJacobian<3> &, bool);
} // namespace monofsi
