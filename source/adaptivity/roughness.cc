#include <monofsi/adaptivity/roughness.h>
#include <monofsi/mesh/unit_cell.h>

#include <cmath>

namespace monofsi
{
  namespace
  {
    constexpr unsigned int lattice_degree = 8, n_on_line = lattice_degree + 1;
    using LatticeLine = std::array<double, n_on_line>;

    /// The lattice ends this far inside the cube, so that it does not see a
    /// jump that lies on a face.
    constexpr double lattice_inset = 1e-6;

    /// The points cos(j pi/8), moved to the unit interval.
    struct ChebyshevRule
    {
      ChebyshevRule()
      {
        for (unsigned int j = 0; j < n_on_line; ++j)
          {
            const double angle = M_PI * j / lattice_degree;
            points[j]          = 0.5 - (0.5 - lattice_inset) * std::cos(angle);

            // The discrete cosine transform halves its first and last terms.
            const auto factor = [](const unsigned int k) {
              return k % lattice_degree == 0 ? 0.5 : 1;
            };
            for (unsigned int k = 0; k < n_on_line; ++k)
              {
                transform[k][j] = factor(j) * factor(k) * 2 / lattice_degree *
                                  std::cos(k * angle);

                // The mean of the polynomial T_k is 1/(1 - k^2) if k is even.
                if (k % 2 == 0)
                  weights[j] += transform[k][j] / (1. - k * k);
              }
          }
      }

      double
      coefficient(const unsigned int k, const LatticeLine &values) const
      {
        double sum = 0;
        for (unsigned int j = 0; j < n_on_line; ++j)
          sum += transform[k][j] * values[j];
        return std::abs(sum);
      }

      LatticeLine                        points = {}, weights = {};
      std::array<LatticeLine, n_on_line> transform = {};
    };

    const ChebyshevRule chebyshev;

    /// The height of the jump that explains the highest coefficients of the @p
    /// values, or zero if they are those of a smooth function.
    double
    jump_along(const LatticeLine &values)
    {
      // From degrees 3 and 4 to degrees 7 and 8, the coefficients of a kink
      // fall to about a fifth, and those of a whole wave of a sine to a
      // hundredth.
      constexpr double smooth_decay = 0.02;

      // Rounding errors of the values, and those of the positions, which may be
      // far from the origin.
      constexpr double value_rounding = 1e-11, position_rounding = 1e-6;

      const auto c = [&](const unsigned int k) {
        return chebyshev.coefficient(k, values);
      };
      const auto [least, most] =
        std::minmax_element(values.begin(), values.end());
      const double range = *most - *least;

      // A jump J between any two points gives c(8) = J/16, and c(7) <= J/8.
      const double highest = std::max(c(7), 2 * c(8));
      const double jump    = std::min(8 * highest, range);
      const bool   is_rough =
        highest > smooth_decay * std::max(c(3), c(4)) &&
        jump > value_rounding * std::abs(*most) + position_rounding * range;
      return is_rough ? jump : 0;
    }

    /// An upper limit for the mean of |f - f(1/2)| along a line, on which f has
    /// these @p values. It is small if a jump cuts only a sliver off the cell,
    /// as a circle does off a cell with a curved face.
    double
    deviation_along(const LatticeLine                   &values,
                    const std::function<double(double)> &f)
    {
      const LatticeLine &x   = chebyshev.points;
      double             sum = 0;
      for (unsigned int j = 0; j < n_on_line; ++j)
        {
          const double deviation = std::abs(values[j] - values[n_on_line / 2]);
          if (j % lattice_degree != 0)
            {
              sum += deviation * (x[j + 1] - x[j - 1]);
              continue;
            }

          // Search for the depth to which the value at the end reaches.
          const double inner = values[j == 0 ? 1 : j - 1];
          double       depth = x[1];
          for (; deviation > 0 && depth > lattice_inset; depth /= 4)
            if (const double value = f(j == 0 ? depth / 4 : 1 - depth / 4);
                std::abs(value - values[j]) <= std::abs(value - inner))
              break;
          sum += deviation * depth;
        }
      return sum;
    }

    /// The digits of a @p number in a @p base, which place a point in a
    /// lattice.
    std::array<unsigned int, 3>
    digits_of(const unsigned int number, const unsigned int base)
    {
      return {number % base, number / base % base, number / base / base};
    }

    unsigned int
    n_in_lattice(const unsigned int n_along_axis, const unsigned int dim)
    {
      return std::lround(std::pow(n_along_axis, dim));
    }
  } // namespace

  Roughness::Roughness(const Function    &function,
                       const unsigned int dim,
                       const Use          use,
                       const unsigned int n_tiles)
  {
    least.fill(std::numeric_limits<double>::max());
    most.fill(std::numeric_limits<double>::lowest());
    const auto add_sample = [&](const Vector3 &x, double weight, Values &sum) {
      const Values values = function(x);
      for (unsigned int k = 0; k < values.size(); ++k)
        {
          sum[k] += weight * values[k];
          least[k] = std::min(least[k], values[k]);
          most[k]  = std::max(most[k], values[k]);
        }
      return values;
    };

    const unsigned int   n = n_in_lattice(n_on_line, dim);
    std::vector<Vector3> points(n);
    std::vector<double>  weights(n, 1);
    std::vector<Values>  samples(n);
    Values               mean = {};
    for (unsigned int i = 0; i < n; ++i)
      {
        for (unsigned int axis = 0; axis < dim; ++axis)
          {
            points[i][axis] = chebyshev.points[digits_of(i, n_on_line)[axis]];
            weights[i] *= chebyshev.weights[digits_of(i, n_on_line)[axis]];
          }
        samples[i] = add_sample(points[i], weights[i], mean);
      }

    // The mean of the errors of all lines along an axis, for the worst axis.
    for (unsigned int axis = 0; axis < dim; ++axis)
      {
        const unsigned int stride = n_in_lattice(n_on_line, axis);
        Values             sum    = {};
        for (unsigned int first = 0; first < n; ++first)
          {
            // Lines on the rim stand for no volume, but may lie in a sliver.
            const auto digits  = digits_of(first, n_on_line);
            bool       is_line = digits[axis] == 0;
            for (unsigned int other = 0; other < dim; ++other)
              is_line &= other == axis || digits[other] % lattice_degree != 0;

            for (unsigned int k = 0; is_line && k < sum.size(); ++k)
              {
                LatticeLine line;
                for (unsigned int j = 0; j < n_on_line; ++j)
                  line[j] = samples[first + j * stride][k];
                double misjudged =
                  least[k] < most[k] ? jump_along(line) / 4 : 0;
                if (misjudged > 0 && use == Use::at_gauss_points)
                  misjudged =
                    std::min(misjudged, deviation_along(line, [&](double s) {
                               Vector3 x = points[first];
                               x[axis]   = s;
                               return function(x)[k];
                             }));
                sum[k] += weights[first] / chebyshev.weights[0] * misjudged;
              }
          }
        for (unsigned int k = 0; k < sum.size(); ++k)
          error[k] = std::max(error[k], sum[k]);
      }

    // With fewer tiles, their Gauss points are no denser than the lattice.
    constexpr unsigned int fewest_tiles = 4;
    if (n_tiles < fewest_tiles)
      return;

    Values             fine_mean = {};
    const unsigned int n_all     = n_in_lattice(n_tiles, dim);
    for (unsigned int tile = 0; tile < n_all; ++tile)
      {
        const auto [i, j, k] = digits_of(tile, n_tiles);
        for (const auto &point : UnitCell::cube(dim).quadrature)
          add_sample((Vector3(i, j, k) + point.position) / (1. * n_tiles),
                     point.weight / n_all,
                     fine_mean);
      }

    // The two means of a smooth function differ by less than the first part of
    // its range. The second part of the mean allows for rounding in the sums.
    constexpr double smooth_difference = 1e-4, rounding = 1e-10;
    for (unsigned int k = 0; k < error.size(); ++k)
      if (const double difference = std::abs(fine_mean[k] - mean[k]);
          difference > smooth_difference * (most[k] - least[k]) +
                         rounding * std::abs(mean[k]))
        error[k] = std::max(error[k], difference);
  }
} // namespace monofsi
