#pragma once

#include <monofsi/discretization/level.h>
#include <monofsi/discretization/state.h>

#include <functional>

namespace monofsi
{
  /// Collects the derivative of a monitored value by each unknown.
  ///
  /// Monitors compute with plain numbers, as a user's quantities do. So what
  /// they compute from the state in one cell is differentiated by central
  /// differences. For each cell and each field, a DifferenceQuotient finds a
  /// step for which they are accurate, whatever the units and the ambient
  /// pressure.
  template <int dim>
  class Gradient
  {
  public:
    using Function = std::function<double(const Vector &)>;

    /// All ranks must call it.
    Gradient(const Level<dim> &level, const Iterate &iterate);

    /// For a function of the unknowns of one cell, which may be a ghost.
    void
    add(unsigned int cell, const Function &function);

    /// This rank's share, in owned and ghost entries.
    Vector entries;

  private:
    /// The unknowns of one field in one cell, and roughly their size.
    struct Unknowns
    {
      std::vector<unsigned int> offsets;
      double                    scale;
    };

    /// The displacements, the velocities and the pressures of a cell.
    std::array<Unknowns, 3>
    unknowns_of(unsigned int cell) const;

    /// The @p function after all these @p unknowns have moved by up to a @p
    /// step, in a fixed direction without a pattern.
    double
    value_after(const Unknowns &unknowns,
                double          step,
                const Function &function);

    const Level<dim> &level;
    Vector            state;

    /// The greatest of each in the state.
    double speed = 0, pressure = 0;
  };

  /// How a force is found from the cells near its surface. That changes with
  /// the mesh, which an estimate of its error has to allow for.
  struct ForceRule
  {
    /// A test function that holds in some coarse cells, and is zero in the
    /// others.
    struct TestFunction
    {
      Vector            values;
      std::vector<bool> coarse_cells;
    };

    /// With these it takes the cells' residuals: one for each side of the
    /// surface that it uses.
    std::vector<TestFunction> test_functions;

    /// The owned cells at the rim of the surface whose stress it takes too, and
    /// those of an inlet there. Of their stress it takes only the pressure,
    /// which leaves an error of first order.
    std::vector<unsigned int> stress_cells, inlet_cells;
  };
} // namespace monofsi
