#pragma once

#include <monofsi/discretization/cell_inputs.h>
#include <monofsi/discretization/cell_matrix.h>
#include <monofsi/physics/fluid_equations.h>
#include <monofsi/physics/solid_equations.h>

namespace monofsi
{
  /// The equations of one cell as a function at each Gauss point, from the
  /// 15 (2D) or 28 (3D) numbers of the state to the factors of the test
  /// functions. Differentiating there costs a fraction of differentiating by
  /// the cell's 39 or 166 unknowns.
  template <int dim>
  class PointFunction
  {
  public:
    PointFunction(const Level<dim>      &level,
                  const Iterate         &iterate,
                  const VolumeData<dim> &volume_data,
                  const unsigned int     cell)
      : iterate(iterate)
      , inputs(level, iterate, volume_data, true)
    {
      inputs.reinit(&cell, 1);
    }

    unsigned int
    n_points() const
    {
      return values.n_points;
    }

    const auto &
    pressure_shapes() const
    {
      return values.pressure_shapes;
    }

    /// Input @p i, in the order of PointJacobian.
    double
    input(const unsigned int q, const unsigned int i) const
    {
      return inputs.now[i / (dim + 1)][i % (dim + 1)][q];
    }

    /// Reads `in(i)`, and calls `out(i, value)` for all but the last dim
    /// outputs, which are zero.
    template <typename Input, typename Output>
    void
    operator()(const unsigned int q, const Input &in, const Output &out) const
    {
      const auto y      = values.state(q, [&](unsigned int c, unsigned int b) {
        return in(PointJacobian<dim>::index(c, b));
      });
      const auto data   = inputs.data(q);
      const auto submit = [&](unsigned int c, unsigned int b, const auto &f) {
        out(PointJacobian<dim>::index(c, b), f);
      };

      if (values.material().is_solid())
        return values.submit(
          q, solid_flux(values.material(), iterate.step, y, data), submit);

      // The viscous force depends on the neighbouring points, so the
      // stabilisation leaves it out here. These matrices only precondition, and
      // where the stabilisation matters the viscous force is small.
      const FluidEquations fluid(values.material(), iterate.step, y, data);
      auto                 flux = fluid.flux();
      if (iterate.stabilized)
        fluid.stabilize({}, flux);
      values.submit(q, flux, submit);
    }

  private:
    const Iterate                 &iterate;
    CellInputs<dim, double>        inputs;
    const CellValues<dim, double> &values = inputs.values;
  };

  /// Fills one PointJacobian per Gauss point, through deal.II's AD helpers.
  template <int dim>
  void
  differentiate_with_helpers(const PointFunction<dim> &function,
                             PointJacobian<dim>       *jacobians);

  /// The same with Sacado's numbers of fixed size, which need no heap and are
  /// much faster.
  template <int dim>
  void
  differentiate_directly(const PointFunction<dim> &function,
                         PointJacobian<dim>       *jacobians);
} // namespace monofsi
