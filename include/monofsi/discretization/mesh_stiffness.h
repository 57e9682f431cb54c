#pragma once

#include <monofsi/discretization/domain.h>

namespace monofsi
{
  /// Where a moving body pokes a corner into the fluid, a mesh of even
  /// stiffness has a singular strain, which crushes the nearest cell on a fine
  /// enough level. A stiffness that grows as one over the distance removes the
  /// singularity: the mesh round the corner moves with it, rigidly.
  class CornerStiffening
  {
  public:
    explicit CornerStiffening(const Domain &domain);

    bool
    is_needed() const
    {
      return !nearby.empty();
    }

    /// The factor of the stiffness at a point of a coarse cell.
    double
    factor(unsigned int cell, const Vector3 &point) const;

  private:
    /// An edge by its ends; in 2D they are the same point.
    using Corner = std::pair<Vector3, Vector3>;

    static double
    distance_from(const Corner &corner, const Vector3 &point);

    /// For each coarse cell, the corners that may be nearest to a point in it.
    std::vector<std::vector<Corner>> nearby;

    /// The distance at which the stiffness is doubled.
    double reach = 0;
  };
} // namespace monofsi
