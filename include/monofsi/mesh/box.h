#pragma once

#include <monofsi/base/geometry.h>

#include <limits>

namespace monofsi
{
  /// A box along the axes, empty at first.
  struct Box
  {
    static constexpr double far = std::numeric_limits<double>::max();

    Vector3 lower{far, far, far};
    Vector3 upper{-far, -far, -far};

    void
    include(const Vector3 &x)
    {
      for (unsigned int d = 0; d < 3; ++d)
        {
          lower[d] = std::min(lower[d], x[d]);
          upper[d] = std::max(upper[d], x[d]);
        }
    }

    bool
    contains(const Vector3 &x, const double margin) const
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
} // namespace monofsi
