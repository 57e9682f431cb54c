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

    /// Notes and prints a cycle's result, which may lack an @p estimate.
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

    const Summary::Goal &
    record() const
    {
      return goal;
    }

    /// The goal's place among the monitored values.
    const unsigned int column;
    const Corners      corners;

  private:
    void
    print_row() const;

    /// How far the latest estimate itself may be off. Cells' shares of opposite
    /// signs can cancel by chance, so a small estimate alone proves little.
    double
    uncertainty(double gross_error) const;

    /// From the latest cycle, at whose solution the @p equations are.
    std::optional<LocalForest<dim>>
    refine(const Equations<dim> &equations) const;

    /// That the latest cycle is the last, although it has not met the
    /// tolerance.
    void
    warn(const std::string &reason) const;

    const Case   &input;
    const Domain &domain;
    Summary::Goal goal;

    /// The sum of the sizes of the cells' shares, in the cycle before.
    double last_gross_error = 0;

    /// Of the latest cycle that did not meet the tolerance.
    std::optional<LocalForest<dim>> last_forest;
    ErrorEstimate                   last_estimate;
    double                          gain = 0;

    bool has_failed = false;
  };
} // namespace monofsi
