#pragma once

#include <monofsi/adaptivity/error_estimate.h>
#include <monofsi/discretization/local_forest.h>
#include <monofsi/output/summary.h>

namespace monofsi
{
  /// The course of a run with a `Refinement/Goal`: it keeps the results of the
  /// cycles, and decides which mesh comes next, or that none does.
  template <int dim>
  class GoalCycles
  {
  public:
    GoalCycles(const Case &input, const Domain &domain);

    /// Whether there is room for the reference level of a mesh.
    bool
    can_estimate(const LocalForest<dim> &forest) const;

    /// Begins a cycle, at whose solution the @p equations are.
    void
    note_solution(const Equations<dim> &equations);

    /// The run has returned to the last mesh whose error was estimated.
    void
    forget_latest_solution();

    /// Completes and prints the cycle's result, which may lack an @p estimate.
    /// Returns the next mesh if there is to be one. If there is none although
    /// the tolerance is not met, a warning says why.
    std::optional<LocalForest<dim>>
    next(const LocalForest<dim>             &forest,
         const Equations<dim>               &equations,
         const ErrorEstimator<dim>          &estimator,
         const std::optional<ErrorEstimate> &estimate);

    /// If the mesh that next() has returned has failed: one more to try, from
    /// the same cycle, or else a warning.
    std::optional<LocalForest<dim>>
    after_failure(const Equations<dim> &equations, const std::string &message);

    /// Warns that the latest cycle is the last, although it has not met the
    /// tolerance. The @p reason follows the word "because".
    void
    give_up(const std::string &reason);

    const Summary::Goal &
    record() const
    {
      return goal;
    }

    /// The goal's place among the monitored values.
    const unsigned int column;

  private:
    /// Prints the latest cycle, unless that has been done.
    void
    print_row();

    /// Says which part of the latest estimate has no sign, if that part
    /// matters.
    void
    explain_data_error() const;

    /// What a cycle expects of the exact value.
    struct Forecast
    {
      /// The goal's value plus its estimated error.
      double exact_value;

      /// The sum of the sizes of the cells' shares in that error, and
      /// ErrorEstimate::data_error.
      double gross_error, data_error;

      /// See uncertainty().
      double uncertainty = 0;
    };

    /// How far the latest estimate itself may be off. Cells' shares of opposite
    /// signs can cancel by chance, so a small estimate alone proves little.
    double
    uncertainty(const Forecast &now) const;

    /// From the latest cycle, at whose solution the @p equations are.
    std::optional<LocalForest<dim>>
    refine(const Equations<dim> &equations);

    const Case   &input;
    const Domain &domain;
    Summary::Goal goal;

    std::optional<Forecast> last_forecast;

    std::size_t n_printed = 0;

    /// Of the latest cycle that has an estimate.
    std::optional<LocalForest<dim>> last_forest;
    ErrorEstimate                   last_estimate;
    double                          gain = 0;

    bool has_failed = false;
  };
} // namespace monofsi
