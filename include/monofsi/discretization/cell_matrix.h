#pragma once

#include <monofsi/base/pack.h>
#include <monofsi/discretization/element.h>

namespace monofsi
{
  /// The Jacobian of one cell, as small row-major blocks. In a solid cell the
  /// velocity is a multiple of the displacement, so its columns are folded
  /// into the displacement's.
  template <int dim>
  struct CellMatrix
  {
    static constexpr unsigned int n = n_nodes<dim>;

    /// Where the dim x dim blocks start among the entries for two nodes.
    static constexpr unsigned int momentum_d = 0, momentum_u = dim * dim,
                                  mesh_d = 2 * dim * dim;

    /// Where the blocks between a node and the dim + 1 pressures start.
    static constexpr unsigned int momentum_p = 0, volume_d = dim * (dim + 1),
                                  volume_u = 2 * dim * (dim + 1);

    static constexpr unsigned int n_node_entries =
                                    round_up(3 * dim * dim, Pack::size),
                                  n_pressure_entries =
                                    round_up(3 * dim * (dim + 1), Pack::size);

    alignas(Pack) double nodes[n][n][n_node_entries];
    alignas(Pack) double pressure[n][n_pressure_entries];
    double volume_p[dim + 1][dim + 1];

    /// Adds to the derivative of row @p a of node @p i by unknown @p b of node
    /// @p j. A node has them in the order of a Vector, and the pressures count
    /// as node n. The mesh's rows have entries for the displacement only.
    void
    add(const unsigned int i,
        const unsigned int a,
        const unsigned int j,
        const unsigned int b,
        const double       value)
    {
      if (i == n && j == n)
        volume_p[a][b] += value;
      else if (i == n)
        pressure[j][(b < dim ? volume_d : volume_u) + a * dim + b % dim] +=
          value;
      else if (j == n && a >= dim)
        pressure[i][momentum_p + (a - dim) * (dim + 1) + b] += value;
      else if (a >= dim)
        nodes[i][j][(b < dim ? momentum_d : momentum_u) + (a - dim) * dim +
                    b % dim] += value;
      else if (j < n && b < dim)
        nodes[i][j][mesh_d + a * dim + b] += value;
    }
  };

  /// The derivatives at one Gauss point. Rows and columns both count
  /// (component, b) as in Samples, with b running fastest.
  template <int dim>
  struct PointJacobian
  {
    static constexpr unsigned int size        = n_components<dim> * (dim + 1);
    static constexpr unsigned int padded_size = round_up(size, Pack::size);

    double entries[size][padded_size];
  };

  /// Contracts the derivatives at all Gauss points with the shape functions.
  /// In a @p solid, velocity columns are folded with @p velocity_factor.
  template <int dim>
  void
  contract(const PointJacobian<dim> *points,
           const double (*pressure_shapes)[dim + 1],
           bool             solid,
           double           velocity_factor,
           CellMatrix<dim> &matrix);

  /// Adds P^T @p child P to @p parent, where P interpolates from the parent to
  /// its child number @p which. Spoils @p child.
  template <int dim>
  void
  add_galerkin_product(CellMatrix<dim> &child,
                       unsigned int     which,
                       CellMatrix<dim> &parent);
} // namespace monofsi
