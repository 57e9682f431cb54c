#pragma once

#include <monofsi/discretization/domain.h>

namespace monofsi
{
  /// A part of the domain that has no opening. The level of its pressure needs
  /// an equation of its own.
  struct Chamber
  {
    /// If rigid, the walls' motion is prescribed, the level is arbitrary, and
    /// the mean pressure is set to zero. Otherwise the walls yield, and the
    /// level is that at which the fluid keeps the volume that it had at rest.
    /// In time that volume changes by what flows in.
    bool rigid;

    /// The coarse cells of one body of fluid, or of a solid if there is no
    /// fluid. The sum of their mass balances is what ChamberTerms replaces.
    std::vector<unsigned int> cells;

    /// The coarse cells whose pressure rises with theirs.
    std::vector<unsigned int> pressurized_cells;

    /// If rigid, the boundary round the pressurised cells; otherwise all faces
    /// round the fluid.
    std::vector<CellFace> walls;

    /// All faces round `cells`.
    std::vector<CellFace> faces;
  };

  std::vector<Chamber>
  find_chambers(const Domain &domain);
} // namespace monofsi
