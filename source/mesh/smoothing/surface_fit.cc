#include <monofsi/mesh/smoothing/surface_fit.h>

#include <Eigen/LU>

namespace monofsi
{
  namespace
  {
    /// Each round fits the surface, and then turns its axes about the edge
    /// until z is normal to it. On coarse meshes that gains about a digit in
    /// each round.
    constexpr unsigned int n_fit_rounds = 9;

    /// The heavy points alone may lie on a sphere as well as on a cylinder, as
    /// at the rim of a tube, and the fit could settle on either. So the weights
    /// start as their own fourth roots, and come to their values over this many
    /// rounds.
    constexpr unsigned int n_blending_rounds = 4;

    /// A diagonal of this relative size leaves the surface flat in a direction
    /// that too few points leave open. It is far above rounding errors, and far
    /// below the weight of any point.
    constexpr double regularization = 1e-8;

    /// The weight of the curvature in misfit(). It is above the misfit that
    /// rounded coordinates cause, and below that of a wrong surface.
    constexpr double curvature_penalty = 1e-8;

    /// Of two fits, the second wins only if its misfit is smaller by this
    /// factor. So rounding does not choose between two that are nearly the
    /// same.
    constexpr double clearly_better = 0.7;

    /// The factor g of z^2 is a weighted mean of k1 and k2, the halves of the
    /// two principal curvatures:
    ///
    ///     g = (k1^3 + k2^3) / (k1^2 + k2^2).
    ///
    /// That is exact for a sphere and for a cylinder. Simply the greater of the
    /// two would be as well, but it jumps on a saddle with k1 = -k2.
    ///
    /// With the matrix K = (a, b/2; b/2, c), g is the sum of the products of
    /// the entries of K and of K^2 / tr K^2. We take the latter from the last
    /// round, so that g is linear in (a, b, c), and this function gives the
    /// three weights.
    Eigen::Vector3d
    weights_in_g(const LocalSurface &surface)
    {
      const double          a = surface.a, b = surface.b, c = surface.c;
      const Eigen::Vector3d square(a * a + b * b / 4,
                                   (a + c) * b / 2,
                                   c * c + b * b / 4);
      const double          trace = square[0] + square[2];
      return trace > 0 ? Eigen::Vector3d(square / trace) :
                         Eigen::Vector3d::UnitX();
    }

    void
    fit_once(LocalSurface                    &surface,
             const std::vector<FitPoint>     &points,
             const std::optional<KnownChord> &known,
             const Eigen::Vector3d           &in_g)
    {
      // Lengths are in units of h. Facets may be much wider or narrower than
      // that, so the unknowns are scaled by the points' extent in y.
      Tensor<2, 3> &axes  = surface.axes;
      const auto    local = [&](const Vector3 &vector) {
        return Vector3(axes * vector / surface.h);
      };
      double width = 0, greatest_square = 1;
      for (const FitPoint &point : points)
        {
          const Vector3 x = local(point.position - surface.center);
          width           = std::max(width, std::abs(x[1]));
          greatest_square = std::max(greatest_square, x.norm_square());
        }
      if (width == 0)
        width = 1;

      const Eigen::Vector4d scales(1, 1 / width, 1 / width / width, 1 / width);

      // The unknowns are a, b, c, the slope in y, and the Lagrange multiplier
      // of the known chord.
      Eigen::Matrix<double, 5, 5> matrix =
        regularization / greatest_square * decltype(matrix)::Identity();
      Eigen::Matrix<double, 5, 1> rhs = decltype(rhs)::Zero();
      for (const auto &[position, weight] : points)
        {
          const auto [x, y, z] = Coordinates(local(position - surface.center));
          Eigen::Vector4d row(x * x - 0.25, x * y, y * y, y);
          row.head<3>() += z * z * in_g;
          row                 = row.cwiseProduct(scales);
          const double factor = weight / (x * x + y * y + z * z);
          matrix.topLeftCorner<4, 4>() += factor * row * row.transpose();
          rhs.head<4>() += factor * z * row;
        }
      if (known)
        {
          // A chord (x, y) bulges by -(a x^2 + b x y + c y^2) / 4.
          const Vector3         x = local(known->span);
          const double          y = x[1] / width;
          const Eigen::Vector3d row(x[0] * x[0], x[0] * y, y * y);
          if (const double size = row.norm(); size > 0)
            {
              matrix.row(4) << row.transpose() / size, 0, 0;
              matrix.col(4) << row / size, 0, 0;
              rhs[4] = -4 * local(known->bulge)[2] / size;
            }
        }

      const Eigen::Vector4d solution =
        matrix.partialPivLu().solve(rhs).head<4>().cwiseProduct(scales);
      surface.a = solution[0] / surface.h;
      surface.b = solution[1] / surface.h;
      surface.c = solution[2] / surface.h;
      surface.g = in_g.dot(solution.head<3>()) / surface.h;
      axes[1] += solution[3] * axes[2];
      axes[1] /= axes[1].norm();
      axes[2] = cross_product_3d(axes[0], axes[1]);
    }

    /// Goes through all rounds. The first has these weights of (a, b, c) in g.
    LocalSurface
    fit_from(const LocalSurface              &plane,
             const std::vector<FitPoint>     &points,
             const std::optional<KnownChord> &known,
             const Eigen::Vector3d           &first_in_g)
    {
      LocalSurface          surface = plane;
      std::vector<FitPoint> blended = points;
      for (unsigned int round = 0; round < n_fit_rounds; ++round)
        {
          const double power = std::max(round, 1U) / (1. * n_blending_rounds);
          for (std::size_t i = 0; power <= 1 && i < points.size(); ++i)
            blended[i].weight = std::pow(points[i].weight, power);
          fit_once(surface,
                   blended,
                   known,
                   round == 0 ? first_in_g : weights_in_g(surface));
        }
      return surface;
    }

    /// The sum of squares that the fit minimizes. A small part for the
    /// curvature decides between surfaces that both pass through all points.
    double
    misfit(const LocalSurface &surface, const std::vector<FitPoint> &points)
    {
      const auto &[center, axes, h, a, b, c, g] = surface;
      double sum = curvature_penalty * h * h * (a * a + b * b / 2 + c * c);
      for (const auto &[position, weight] : points)
        {
          const auto [x, y, z] =
            Coordinates(Vector3(axes * (position - center)));
          const double miss =
            a * (x * x - h * h / 4) + b * x * y + c * y * y + g * z * z - z;
          sum += weight * miss * miss / (x * x + y * y + z * z);
        }
      return sum;
    }
  } // namespace

  LocalSurface
  fit_surface(const LocalSurface              &plane,
              const std::vector<FitPoint>     &points,
              const std::optional<KnownChord> &known)
  {
    // On a coarse mesh the rounds may settle on a wrong surface, so we start
    // twice: as if the surface curved most along the edge, and as a paraboloid.
    const LocalSurface first = fit_from(
                         plane, points, known, Eigen::Vector3d::UnitX()),
                       second = fit_from(
                         plane, points, known, Eigen::Vector3d::Zero());
    return misfit(second, points) < clearly_better * misfit(first, points) ?
             second :
             first;
  }
} // namespace monofsi
