#pragma once

#include <monofsi/base/geometry.h>

namespace monofsi
{
  /// A smooth surface round one edge of a faceted one. It passes through the
  /// edge's ends. With x along the edge from its middle, y across it, and z
  /// along the normal, it is
  ///
  ///     z = a (x^2 - h^2/4) + b x y + c y^2 + g z^2,
  ///
  /// where h is the edge's length. The last term lets it be exactly a circle, a
  /// cylinder or a sphere, if g is half their curvature.
  struct LocalSurface
  {
    /// The plane through an edge that is nearest to having this @p normal.
    static LocalSurface
    plane(const Vector3 &from, const Vector3 &to, const Vector3 &normal);

    /// From the edge's middle to that of the parabola which stands for the
    /// surface there.
    Vector3
    bulge() const;

    /// How far another edge, with this @p middle and this @p span, must bulge
    /// to run parallel to the surface.
    Vector3
    bulge_beside(const Vector3 &middle, const Vector3 &span) const;

    /// The unit normal of the parallel surface through a point. Its sign is
    /// arbitrary.
    Vector3
    normal_at(const Vector3 &point) const;

    /// About the greater of the two principal curvatures.
    double
    curvature() const
    {
      return 2 * std::abs(g);
    }

    /// The edge's middle, and the directions of x, y and z as rows.
    Vector3      center;
    Tensor<2, 3> axes;

    double h = 0, a = 0, b = 0, c = 0, g = 0;
  };
} // namespace monofsi
