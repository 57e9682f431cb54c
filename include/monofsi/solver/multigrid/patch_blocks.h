#pragma once

#include <monofsi/discretization/level.h>

#include <functional>

namespace monofsi
{
  /// How many cells of a level a patch spans along each axis of a coarse cell,
  /// by one of the PatchShapes.
  std::array<unsigned int, 3>
  patch_span(const Domain      &domain,
             unsigned int       cell,
             unsigned int       level,
             const std::string &shape,
             unsigned int       patch_width);

  /// The number of cells in such a patch, or in one of simplices.
  unsigned int
  patch_size(const Domain      &domain,
             unsigned int       cell,
             unsigned int       level,
             const std::string &shape,
             unsigned int       patch_width);

  /// Divides a level's owned cells into blocks of that size, and leaves out
  /// those for which `wanted(cell)` is false. A block that lies on several
  /// ranks becomes one block on each.
  template <int dim>
  std::vector<std::vector<unsigned int>>
  patch_blocks(const Level<dim>                        &level,
               const std::string                       &shape,
               unsigned int                             patch_width,
               const std::function<bool(unsigned int)> &wanted);
} // namespace monofsi
