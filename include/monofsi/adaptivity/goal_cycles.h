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
         const Level<dim>                   &level,
         const ErrorEstimator<dim>          &estimator,
         const std::optional<ErrorEstimate> &estimate);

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

    std::optional<LocalForest<dim>>
    refine(const LocalForest<dim> &forest,
           const Level<dim>       &level,
           const ErrorEstimate    &estimate,
           double                  reduction) const;

    void
    warn(const std::string &reason) const;

    const Case   &input;
    const Domain &domain;
    Summary::Goal goal;
  };
} // namespace monofsi
