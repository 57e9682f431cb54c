#pragma once

#include <monofsi/input/formula.h>

#include <string>
#include <vector>

// A fibre has no sign, and the programs that write fibres into a mesh give each
// node whichever sign comes out. Interpolating between two opposite vectors
// would give a direction that neither has. So the signs at the nodes of each
// element are made to agree before anything is interpolated.
namespace monofsi
{
  /// Data of a mesh file that stand for a direction without a sign.
  struct DirectionData
  {
    /// Reversing the direction changes the sign of all these data together.
    std::vector<std::string> names;

    /// If this is positive, there is one name, and it is that of an angle.
    /// Reversing the direction adds this to it: pi, or 180.
    double half_turn = 0;

    /// Reverses the direction at some of an element's nodes, so that all point
    /// to the same side. Entry [k][i] is the value of name k at node i, and is
    /// no number if the file has none there.
    void
    align(std::vector<std::vector<double>> &values) const;
  };

  /// Finds by trial which data can be reversed without changing the directions
  /// that these formulas give, apart from their signs.
  std::vector<DirectionData>
  find_direction_data(const std::vector<Formula> &directions);
} // namespace monofsi
