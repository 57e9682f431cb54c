#pragma once

#include <monofsi/sensitivities/existence.h>
#include <monofsi/sensitivities/tangent.h>

namespace monofsi
{
  /// The derivatives of the monitored values of a steady state by the case's
  /// constants. For each constant:
  ///
  /// 1. Variation differentiates the parameters that the constant enters.
  /// 2. If the solid is prestressed, a Tangent finds the derivative of its
  ///    unloaded shape.
  /// 3. Another finds the derivative of the solution.
  /// 4. monitor_slopes() follows the monitored values in that direction.
  template <int dim>
  class Sensitivities
  {
  public:
    /// The finest level's equations must be at the steady state, and @p linear
    /// must be their solver. @p unloading is the solution of find_prestress(),
    /// or empty. @p observer is called between the steps of the work, and may
    /// end it with an exception.
    Sensitivities(const Case                  &input,
                  Discretization<dim>         &discretization,
                  LinearSolver<dim>           &linear,
                  const Vector                &unloading,
                  const std::function<void()> &observer);

    /// In the order of the columns. Where a value has no derivative, a warning
    /// says why, and the entry is not a number.
    ///
    /// After an exception, the equations may have been left at another state.
    std::vector<double>
    derivatives_by(const std::string &constant);

  private:
    std::vector<double>
    find(const Variation &variation);

    /// The derivative of Iterate::inflation.
    Vector
    inflation_slope(const Variation &variation);

    const Case          &input;
    Discretization<dim> &discretization;
    LinearSolver<dim>   &linear;
    const Level<dim>    &level;

    const Variation::ParameterList dependent_parameters;
    std::vector<PlacedCell>        cells;

    SteadyProblem        loaded, unloaded;
    VariedEquations<dim> varied;
  };
} // namespace monofsi
