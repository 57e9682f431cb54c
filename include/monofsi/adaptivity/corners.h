#pragma once

#include <monofsi/discretization/domain.h>

namespace monofsi
{
  /// The vertices, or in 3D the edges, of the coarse mesh at which the solution
  /// is likely to be singular: where a material reaches round a corner, or
  /// where its kind of boundary changes.
  ///
  /// Dividing a cell elsewhere leaves a sixteenth of its share in a goal's
  /// error. At such a corner it leaves up to a half, as at the tip of a slit.
  class Corners
  {
  public:
    explicit Corners(const Domain &domain);

    /// Whether a part of a coarse cell lies at a corner. The part is the cube
    /// with this @p origin and edge in the unit cell.
    bool
    touch(unsigned int coarse_cell, const Vector3 &origin, double size) const;

  private:
    const UnitCell &unit;

    /// By coarse cell, the nodes in the middle of its corners.
    std::vector<std::vector<unsigned int>> nodes;
  };
} // namespace monofsi
