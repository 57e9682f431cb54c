#include <monofsi/mesh/smoothing/surface_fit.h>

#include <Eigen/Cholesky>

namespace monofsi
{
  SurfaceFit::SurfaceFit(const Vector3               &from,
                         const Vector3               &to,
                         const Vector3               &normal,
                         const std::vector<Neighbor> &neighbors)
    : center((from + to) / 2)
    , h(distance(from, to))
  {
    axes[0] = (to - from) / h;
    axes[1] = cross_product_3d(normal, axes[0]);
    axes[1] /= axes[1].norm();
    axes[2] = cross_product_3d(axes[0], axes[1]);

    constexpr unsigned int n_rounds = 6;
    for (unsigned int round = 0; round < n_rounds; ++round)
      improve(neighbors);
  }

  void
  SurfaceFit::improve(const std::vector<Neighbor> &neighbors)
  {
    // The unknowns are a, b, c and the tilt in y, all in units of h. The small
    // diagonal leaves the surface flat in a direction in which it has no
    // neighbours.
    Eigen::Matrix4d matrix = 1e-10 * Eigen::Matrix4d::Identity();
    Eigen::Vector4d rhs    = Eigen::Vector4d::Zero();

    // g is the factor of the square along the direction of the greater
    // curvature, which we take from the last round.
    const double turn = std::atan2(b, a - c) / 2 + (a + c < 0 ? M_PI / 2 : 0),
                 cos = std::cos(turn), sin = std::sin(turn);
    for (const auto &[position, weight] : neighbors)
      {
        const auto [x, y, z] =
          Coordinates(Vector3(axes * (position - center) / h));
        const Eigen::Vector4d row(x * x - 0.25 + cos * cos * z * z,
                                  x * y + cos * sin * z * z,
                                  y * y + sin * sin * z * z,
                                  y);
        const double          scaled = weight / (x * x + y * y + z * z);
        matrix += scaled * row * row.transpose();
        rhs += scaled * z * row;
      }
    const Eigen::Vector4d solution = matrix.ldlt().solve(rhs);
    a                              = solution[0] / h;
    b                              = solution[1] / h;
    c                              = solution[2] / h;
    g = cos * cos * a + cos * sin * b + sin * sin * c;

    axes[1] += solution[3] * axes[2];
    axes[1] /= axes[1].norm();
    axes[2] = cross_product_3d(axes[0], axes[1]);
  }

  Vector3
  SurfaceFit::bulge() const
  {
    // The smaller root of g z^2 - z - a h^2/4.
    const double height =
      -a * h * h / 2 / (1 + std::sqrt(std::max(1 + g * a * h * h, 0.)));

    // A parabola through three points of an arc runs inside it elsewhere. It
    // encloses as much as the arc if its middle lies a little further out.
    return height * (1 + 0.8 * std::pow(height / h, 2)) * axes[2];
  }

  Vector3
  SurfaceFit::normal_at(const Vector3 &point) const
  {
    const auto [x, y, z] = Coordinates(Vector3(axes * (point - center)));
    const Vector3 normal =
      Vector3(-2 * a * x - b * y, -b * x - 2 * c * y, 1 - 2 * g * z) * axes;
    return normal / (normal.norm() + 1e-300);
  }

  Vector3
  SurfaceFit::bulge_beside(const Vector3 &middle, const Vector3 &span) const
  {
    const Vector3 normal = normal_at(middle),
                  t      = axes * (span - (span * normal) * normal);

    // Further out, the radius is larger.
    const double stretch =
      std::max(1 - 2 * g * (axes[2] * (middle - center)), 0.5);
    return -(a * t[0] * t[0] + b * t[0] * t[1] + c * t[1] * t[1] +
             g * t[2] * t[2]) /
           (4 * stretch) * normal;
  }
} // namespace monofsi
