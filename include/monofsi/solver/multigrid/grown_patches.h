#pragma once

#include <monofsi/discretization/level.h>

#include <functional>

namespace monofsi
{
  /// Divides a level's owned cells into patches, where no parent cell offers a
  /// block of them. Each patch grows from one cell, always across the largest
  /// area that it shares with another of the same material, until it has
  /// `size(first cell)` cells or no neighbour is left. A cell for which that
  /// size is zero is left out.
  template <int dim>
  std::vector<std::vector<unsigned int>>
  grow_patches(const Level<dim>                                &level,
               const std::function<unsigned int(unsigned int)> &size);
} // namespace monofsi
