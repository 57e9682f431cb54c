#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// The pressure rho g . (x - origin) that balances the uniform part g of the
  /// fluid's body force, at the moved point x.
  ///
  /// The fluid's unknowns hold only the rest of the pressure, and its cells
  /// feel only the rest of the force. What remains of the two is a load on the
  /// fluid's boundary. Gravity then moves no fluid by itself, whatever the
  /// shape of the cells, and however far the mesh has moved.
  struct HydrostaticPressure
  {
    Vector3 gravity, origin;
    double  density = 0;

    /// For the components of the body force that are the same everywhere, at a
    /// time and times @p load. The origin is the fluid's centre.
    static HydrostaticPressure
    of(const Domain &domain, double time, double load = 1);

    bool
    is_zero() const
    {
      return gravity == Vector3();
    }

    template <int dim>
    Tensor<1, dim>
    gradient() const
    {
      return density * to_tensor<dim>(gravity);
    }

    template <int dim, typename Number>
    Number
    at(const Tensor<1, dim, Number> &x) const
    {
      return gradient<dim>() * (x - to_tensor<dim>(origin));
    }

    /// Adds @p factor times its value and slope at each fluid cell's centre to
    /// the pressure unknowns in @p y.
    template <int dim>
    void
    add_to_unknowns(const Level<dim> &level, double factor, Vector &y) const;
  };
} // namespace monofsi
