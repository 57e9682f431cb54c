#include <monofsi/mesh/smoothing/local_surface.h>

namespace monofsi
{
  LocalSurface
  LocalSurface::plane(const Vector3 &from,
                      const Vector3 &to,
                      const Vector3 &normal)
  {
    LocalSurface  surface{(from + to) / 2, {}, distance(from, to)};
    Tensor<2, 3> &axes = surface.axes;
    axes[0]            = (to - from) / surface.h;
    axes[1]            = cross_product_3d(normal, axes[0]);
    axes[1] /= axes[1].norm();
    axes[2] = cross_product_3d(axes[0], axes[1]);
    return surface;
  }

  Vector3
  LocalSurface::bulge() const
  {
    // The smaller root of g z^2 - z - a h^2/4.
    const double height =
      -a * h * h / 2 / (1 + std::sqrt(std::max(1 + g * a * h * h, 0.)));

    // A parabola through three points of an arc runs inside it elsewhere. It
    // encloses as much as the arc if its middle lies a little further out.
    return height * (1 + 0.8 * std::pow(height / h, 2)) * axes[2];
  }

  Vector3
  LocalSurface::normal_at(const Vector3 &point) const
  {
    const auto [x, y, z] = Coordinates(Vector3(axes * (point - center)));
    const Vector3 normal =
      Vector3(-2 * a * x - b * y, -b * x - 2 * c * y, 1 - 2 * g * z) * axes;
    return normal / (normal.norm() + 1e-300);
  }

  Vector3
  LocalSurface::bulge_beside(const Vector3 &middle, const Vector3 &span) const
  {
    const Vector3 normal = normal_at(middle),
                  t      = axes * (span - (span * normal) * normal);

    // A parallel surface further out has a larger radius, and so bulges less.
    // Towards the centre of curvature we let the bulge double at most.
    const double stretch =
      std::max(1 - 2 * g * (axes[2] * (middle - center)), 0.5);
    return -(a * t[0] * t[0] + b * t[0] * t[1] + c * t[1] * t[1] +
             g * t[2] * t[2]) /
           (4 * stretch) * normal;
  }
} // namespace monofsi
