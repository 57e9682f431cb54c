#pragma once

#include <monofsi/base/pack.h>
#include <monofsi/mesh/unit_cell.h>

namespace monofsi
{
  /// A scalar field at a cell's quadrature points: [0] holds its value, and
  /// [1 + k] its derivative along axis k of the unit cell.
  template <int dim, typename Real>
  using Samples = Real[dim + 1][max_nodes<dim>];

  /// Entry [a][b][q]: at point q, the factor of derivative a of a test function
  /// times derivative b of a trial function. Both count as in Samples.
  template <int dim>
  using Factors = Pack[dim + 1][dim + 1][max_nodes<dim>];

  /// The sums over a cell's nodes and quadrature points, in which the program
  /// spends much of its time. They could all be done with the tables of the
  /// UnitCell, but each family of cells has its own way to do them faster.
  ///
  /// This class and UnitCell are all that the equations know of the element.
  template <int dim>
  class Element
  {
  public:
    /// The element on a unit cell.
    static const Element &
    on(const UnitCell &cell);

    virtual ~Element() = default;

    /// For each of @p count fields: takes the values at the nodes from entry
    /// [0], and fills the whole of it.
    virtual void
    interpolate(Samples<dim, double> *fields, unsigned int count) const = 0;

    virtual void
    interpolate(Samples<dim, Pack> *fields, unsigned int count) const = 0;

    /// The transpose: tests the factors in each field with each node's shape
    /// function, and leaves the sums in entry [0].
    virtual void
    integrate(Samples<dim, Pack> *fields, unsigned int count) const = 0;

    /// Lays a polynomial through @p values at the quadrature points, and adds
    /// its derivative along an axis to @p slopes there.
    virtual void
    add_slopes(unsigned int axis, const Pack *values, Pack *slopes) const = 0;

    /// Multiplies the factors by the shape functions of each pair of nodes (i,
    /// j), and stores the sum at `result + (i * max_nodes + j) * stride`.
    virtual void
    contract(const Factors<dim> &factors,
             double             *result,
             unsigned int        stride) const = 0;
  };

  /// A cell's pressure functions are 1 and, for each axis, this number times
  /// the distance from the centre of the unit cell. It is the square root of
  /// 12, which makes them those of FE_DGP(1) on a square or cube.
  inline constexpr double pressure_slope = 3.46410161513775458705;

  /// In cube_element.cc.
  template <int dim>
  const Element<dim> &
  cube_element();

  /// In simplex_element.cc.
  template <int dim>
  const Element<dim> &
  simplex_element();

  template <int dim>
  const Element<dim> &
  Element<dim>::on(const UnitCell &cell)
  {
    return cell.has_axes() ? cube_element<dim>() : simplex_element<dim>();
  }
} // namespace monofsi
