#pragma once

#include <monofsi/base/pack.h>
#include <monofsi/discretization/element.h>
#include <monofsi/discretization/fields.h>
#include <monofsi/discretization/hanging_nodes.h>

namespace monofsi
{
  /// The Jacobian of one cell, as small row-major blocks. In a solid cell the
  /// velocity is a multiple of the displacement, so its columns are folded
  /// into the displacement's.
  template <int dim>
  struct CellMatrix
  {
    /// There is room for so many nodes. The pressures count as node number n.
    static constexpr unsigned int n = max_nodes<dim>;

    /// Blocks are named by equation and field. These say where the dim x dim
    /// blocks start among the entries for two nodes.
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
        pressure[j][(is_velocity<dim>(b) ? volume_u : volume_d) + a * dim +
                    b % dim] += value;
      else if (j == n && is_velocity<dim>(a))
        pressure[i][momentum_p + displacement_of<dim>(a) * (dim + 1) + b] +=
          value;
      else if (is_velocity<dim>(a))
        nodes[i][j][(is_velocity<dim>(b) ? momentum_u : momentum_d) +
                    displacement_of<dim>(a) * dim + b % dim] += value;
      else if (j < n && !is_velocity<dim>(b))
        nodes[i][j][mesh_d + a * dim + b] += value;
    }
  };

  /// The derivatives at one quadrature point. A row belongs to a test function
  /// and a column to a trial function; index() numbers both.
  template <int dim>
  struct PointJacobian
  {
    static constexpr unsigned int size        = n_components<dim> * (dim + 1);
    static constexpr unsigned int padded_size = round_up(size, Pack::size);

    /// Of a component's value (0) or derivative (1 + axis), as in Samples.
    static constexpr unsigned int
    index(const unsigned int component, const unsigned int derivative)
    {
      return component * (dim + 1) + derivative;
    }

    double entries[size][padded_size];
  };

  /// Multiplies the derivatives at all quadrature points by the shape
  /// functions.
  /// In a @p solid, the velocity's columns are multiplied by @p velocity_factor
  /// and added to the displacement's.
  template <int dim>
  void
  contract(const UnitCell           &cell,
           const PointJacobian<dim> *points,
           const double (*pressure_shapes)[dim + 1],
           bool             solid,
           double           velocity_factor,
           CellMatrix<dim> &matrix);

  /// Turns the matrix for a cell's own nodes into that for the nodes it lists.
  template <int dim>
  void
  condense(const HangingNodes &hanging, CellMatrix<dim> &matrix);

  /// The matrices leave out the couplings that the equations lack. This throws
  /// a std::logic_error that names the coupling if a point has one of them
  /// after all, since the solver would otherwise slow down or fail without a
  /// reason.
  template <int dim>
  void
  check_couplings(const PointJacobian<dim> &point, bool solid);
} // namespace monofsi
