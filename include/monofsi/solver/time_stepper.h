#pragma once

#include <monofsi/discretization/conservation.h>
#include <monofsi/discretization/history.h>
#include <monofsi/solver/newton.h>
#include <monofsi/solver/predictor.h>

namespace monofsi
{
  /// Advances the finest level in time, with shorter steps where Newton fails
  /// or the error demands them.
  template <int dim>
  class TimeStepper
  {
  public:
    TimeStepper(Discretization<dim> &discretization,
                Newton<dim>         &newton,
                const TimeSettings  &settings,
                double               newton_tolerance);

    /// Takes one step towards @p target, all the way if it can, and adds it to
    /// the history. Throws a SolverError if no step is short enough.
    void
    advance(History &history, double target);

  private:
    double
    choose_size(const History &history, double target) const;

    /// Newton's first guess, if the motion is smooth.
    Vector
    predict(const History &history, double new_time);

    /// Returns the new state, and leaves the equations there.
    State
    solve_step(const History &history, double new_time);

    /// The order of accuracy of the latest step.
    unsigned int
    order() const;

    /// The local error, relative to the tolerance.
    double
    relative_error(const History &history, const State &state, double new_time);

    Equations<dim>              &equations;
    Newton<dim>                 &newton;
    const TimeSettings          &settings;
    const double                 newton_tolerance;
    FieldNorms<dim>              norms;
    const ConservationCheck<dim> conservation;
    Predictor                    predictor;
  };
} // namespace monofsi
