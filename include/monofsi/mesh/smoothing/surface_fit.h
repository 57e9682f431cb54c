#pragma once

#include <monofsi/base/geometry.h>

#include <vector>

namespace monofsi
{
  /// The smooth surface round one edge of a faceted one. It passes through the
  /// edge's ends, and as near as it can to the vertices around. If those lie on
  /// a circle, a cylinder or a sphere, it is exactly that.
  ///
  /// With x along the edge from its middle, and z along the normal, it is
  ///
  ///     z = a (x^2 - h^2/4) + b x y + c y^2 + g z^2,
  ///
  /// where h is the edge's length, and g is half the greater curvature.
  class SurfaceFit
  {
  public:
    struct Neighbor
    {
      Vector3 position;
      double  weight;
    };

    /// The @p normal is that of a face at the edge, of either sign.
    SurfaceFit(const Vector3               &from,
               const Vector3               &to,
               const Vector3               &normal,
               const std::vector<Neighbor> &neighbors);

    /// From the edge's middle to that of the parabola which stands for the
    /// surface there.
    Vector3
    bulge() const;

    /// How far an edge with this @p middle and this @p span must bulge, to run
    /// parallel to the surface.
    Vector3
    bulge_beside(const Vector3 &middle, const Vector3 &span) const;

    /// The unit normal of the parallel surface through a point.
    Vector3
    normal_at(const Vector3 &point) const;

    /// The greater of the two curvatures.
    double
    curvature() const
    {
      return 2 * std::abs(g);
    }

    Vector3 center;

  private:
    /// Fits in the present axes, and then turns those about the edge.
    void
    improve(const std::vector<Neighbor> &neighbors);

    Tensor<2, 3> axes;
    double       h, a = 0, b = 0, c = 0, g = 0;
  };
} // namespace monofsi
