#pragma once

#include <monofsi/solver/multigrid/thin_cells.h>
#include <monofsi/solver/patch.h>

namespace monofsi
{
  /// The stacks of ThinCells on this rank's part of a level.
  template <int dim>
  struct Stacks
  {
    /// None at all if @p thin_cells is null.
    Stacks(const PatchAccess<dim> &access,
           const ThinCells        *thin_cells,
           bool                    jointly);

    /// By owned cell: whether it is thin, and so needs no other patch.
    std::vector<bool> is_thin;

    /// The stacks that are patches by themselves, each with a thin cell first.
    std::vector<Patch> patches;

    /// This rank's unknowns of the joint solve. That also takes the stacks that
    /// lie on more than one rank.
    Patch joint;

    /// Whether any rank has such unknowns.
    bool has_joint = false;
  };
} // namespace monofsi
