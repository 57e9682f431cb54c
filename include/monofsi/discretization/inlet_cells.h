#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// For each cell of a level, the way in from the nearest opening of the
  /// fluid: a vector along that opening's inward normal, as long as the cell is
  /// deep. It is zero unless the cell touches an opening, and the list is empty
  /// if no cell needs one. See FluidEquations::calm_inflow().
  template <int dim>
  std::vector<Tensor<1, dim>>
  ways_in(const Level<dim> &level);
} // namespace monofsi
