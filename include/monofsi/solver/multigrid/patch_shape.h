#pragma once

#include <monofsi/input/registry.h>

#include <array>
#include <functional>

namespace monofsi
{
  /// The block of cells that refinement has made of one coarse cell.
  struct CellBlock
  {
    unsigned int dim;
    bool         solid;

    /// The number of cells along each edge: a power of two.
    unsigned int width;

    /// The same for the patch that the parameter file asks for.
    unsigned int patch_width;

    /// The size of its cells along each of its axes.
    Coordinates cell_size;
  };

  /// How many cells a patch spans along each axis of a block. Patches tile the
  /// block, and end at its faces, so each is all fluid or all solid.
  using PatchShape =
    std::function<std::array<unsigned int, 3>(const CellBlock &)>;

  /// Defining a PatchShapes::Entry offers a shape as `set Patch shape = name`.
  using PatchShapes = Registry<PatchShape>;
} // namespace monofsi
