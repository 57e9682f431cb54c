#pragma once

#include <monofsi/discretization/domain.h>
#include <monofsi/sensitivities/variation.h>

// Whether the results have a derivative by a constant.

namespace monofsi
{
  /// A coarse cell, or a cell of a finer level.
  struct PlacedCell
  {
    unsigned int        coarse;
    UnitCell::Placement placement;

    /// For each of its faces, the coarse cell's face that it is part of, or -1.
    std::array<signed char, max_faces> coarse_faces;
  };

  /// Examines the formulas of space that a constant enters, in some @p cells.
  /// Each rank may bring cells of its own. It throws NoDerivative in two cases:
  ///
  /// - A formula has a kink or a jump in the constant all over some region, as
  ///   `abs(c)*x` has at c = 0. A kink in single points, as that of `abs(x -
  ///   c)`, is harmless.
  /// - The constant moves a jump, as in `if(x < c, 1, 5)`. The equations see
  ///   the formula at their quadrature points only. So the computed values are
  ///   a staircase in c, whose slope says nothing of the true one.
  void
  check_formulas(const Variation               &variation,
                 const Domain                  &domain,
                 const std::vector<PlacedCell> &cells);

  /// Refuses each constant of `Sensitivities` for which the coarse mesh already
  /// shows that there is no derivative.
  void
  check_variations(const Case &input, const Domain &domain);
} // namespace monofsi
