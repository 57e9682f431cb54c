#pragma once

#include <monofsi/adaptivity/error_estimate.h>
#include <monofsi/discretization/local_forest.h>

namespace monofsi
{
  struct RefinementAim
  {
    /// The factor by which the sum of the shares' sizes is to fall.
    double gain;

    /// The bounds on the factor by which the cells are to multiply.
    double least_growth, most_growth;

    /// Whether cells at corners stay as they are if they are strained so much
    /// that smaller ones might invert.
    bool is_cautious;
  };

  /// Refines the cells with the largest shares in an error.
  ///
  /// A cell may be divided more than once, and most often towards a corner, for
  /// as long as its descendants are expected to be among the worst.
  template <int dim>
  LocalForest<dim>
  refine_worst_cells(const LocalForest<dim> &forest,
                     const Equations<dim>   &equations,
                     const ErrorEstimate    &estimate,
                     const RefinementAim    &aim);
} // namespace monofsi
