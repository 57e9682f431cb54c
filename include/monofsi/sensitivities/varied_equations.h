#pragma once

#include <monofsi/discretization/equations.h>
#include <monofsi/sensitivities/variation.h>

namespace monofsi
{
  /// A steady problem of the finest level, and its solution: the loaded state,
  /// or the search for a prestressed solid's unloaded shape.
  struct SteadyProblem
  {
    Step           step;
    Vector         solution;
    OptionalVector inflation;
    Unloading      unloading;
  };

  /// What changes along a line through a SteadyProblem, per unit of the step.
  struct Direction
  {
    /// Some of a Variation's parameters.
    Variation::ParameterList parameters = {};

    /// The changes in the unknowns and in Iterate::inflation, or else null.
    const Vector *solution = nullptr, *inflation = nullptr;
  };

  /// Builds the equations of the finest level again, for varied cases. They
  /// have the cells, the numbering and the kinds of constraint of the original,
  /// whose state they leave alone.
  template <int dim>
  class VariedEquations
  {
  public:
    /// @p before_each is called ahead of each evaluation.
    VariedEquations(const Level<dim>     &original,
                    Numbering<dim>        numbering,
                    std::function<void()> before_each);
    ~VariedEquations();

    /// The equations at a @p step along a @p direction, with their @p residual.
    /// They are valid until the next call. Returns null if a parameter is out
    /// of its range there, or if a cell is inverted.
    const Equations<dim> *
    at(const Variation     &variation,
       const SteadyProblem &problem,
       const Direction     &direction,
       double               step,
       Vector              &residual);

  private:
    struct Built;

    const Level<dim>           &original;
    const Numbering<dim>        numbering;
    const std::function<void()> before_each;

    /// For the case as it is, and for the latest varied case.
    std::unique_ptr<Equations<dim>> unvaried;
    std::unique_ptr<Built>          varied;
  };
} // namespace monofsi
