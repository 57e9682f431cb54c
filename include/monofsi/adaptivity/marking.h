#pragma once

#include <monofsi/adaptivity/error_estimate.h>
#include <monofsi/discretization/local_forest.h>

namespace monofsi
{
  /// Refines the cells with the largest shares in an error, until the sum of
  /// all shares' sizes is expected to fall by a @p reduction, or the number of
  /// cells to rise by a @p growth.
  ///
  /// A cell may be divided more than once, and most often towards a corner, for
  /// as long as its descendants are expected to be among the worst.
  template <int dim>
  LocalForest<dim>
  refine_worst_cells(const LocalForest<dim> &forest,
                     const Level<dim>       &level,
                     const ErrorEstimate    &estimate,
                     const Corners          &corners,
                     double                  reduction,
                     double                  growth);
} // namespace monofsi
