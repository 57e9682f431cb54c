#pragma once

#include <monofsi/base/formula.h>

#include <algorithm>
#include <cmath>
#include <limits>

/// The little vector algebra that a mesh needs before deal.II sees it.
namespace monofsi::vectors
{
  /// a + factor b.
  inline Coordinates
  add(const Coordinates &a, const double factor, const Coordinates &b)
  {
    return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
  }

  inline Coordinates
  scaled(const double factor, const Coordinates &a)
  {
    return {factor * a[0], factor * a[1], factor * a[2]};
  }

  /// The unit vector along an axis.
  inline Coordinates
  axis(const unsigned int k)
  {
    Coordinates e{};
    e[k] = 1;
    return e;
  }

  inline double
  dot(const Coordinates &a, const Coordinates &b)
  {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  inline Coordinates
  cross(const Coordinates &a, const Coordinates &b)
  {
    return {a[1] * b[2] - a[2] * b[1],
            a[2] * b[0] - a[0] * b[2],
            a[0] * b[1] - a[1] * b[0]};
  }

  inline double
  norm(const Coordinates &a)
  {
    return std::sqrt(dot(a, a));
  }

  inline double
  distance(const Coordinates &a, const Coordinates &b)
  {
    return norm(add(a, -1, b));
  }

  /// A box along the axes, empty at first.
  struct Box
  {
    static constexpr double far = std::numeric_limits<double>::max();

    Coordinates lower{far, far, far};
    Coordinates upper{-far, -far, -far};

    void
    include(const Coordinates &x)
    {
      for (unsigned int d = 0; d < 3; ++d)
        {
          lower[d] = std::min(lower[d], x[d]);
          upper[d] = std::max(upper[d], x[d]);
        }
    }

    bool
    contains(const Coordinates &x, const double margin) const
    {
      for (unsigned int d = 0; d < 3; ++d)
        if (!(x[d] >= lower[d] - margin && x[d] <= upper[d] + margin))
          return false;
      return true;
    }

    double
    diagonal() const
    {
      return distance(lower, upper);
    }
  };
} // namespace monofsi::vectors
