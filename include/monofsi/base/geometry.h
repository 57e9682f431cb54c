#pragma once

#include <monofsi/base/coordinates.h>

#include <deal.II/base/tensor.h>

#include <algorithm>

namespace monofsi
{
  using dealii::Tensor;

  /// A point or vector of a mesh, whose dimension is known only once its file
  /// has been read. In 2D the third entry is zero. This is deal.II's Tensor,
  /// with conversions from and to the other forms in which a point comes.
  struct Vector3 : Tensor<1, 3>
  {
    Vector3() = default;

    Vector3(const double x, const double y, const double z)
      : Tensor<1, 3>({x, y, z})
    {}

    Vector3(const Coordinates &x)
      : Vector3(x[0], x[1], x[2])
    {}

    template <int dim>
    Vector3(const Tensor<1, dim> &x)
    {
      for (unsigned int k = 0; k < dim; ++k)
        (*this)[k] = x[k];
    }

    operator Coordinates() const
    {
      return {(*this)[0], (*this)[1], (*this)[2]};
    }

    /// The unit vector along an axis.
    static Vector3
    axis(const unsigned int k)
    {
      Vector3 e;
      e[k] = 1;
      return e;
    }
  };

  /// The first @p dim entries of a Vector3, of Coordinates, or from a pointer.
  template <int dim, typename Number = double, typename Entries>
  Tensor<1, dim, Number>
  to_tensor(const Entries &x)
  {
    Tensor<1, dim, Number> result;
    for (unsigned int k = 0; k < dim; ++k)
      result[k] = x[k];
    return result;
  }

  inline double
  distance(const Vector3 &a, const Vector3 &b)
  {
    return (a - b).norm();
  }
} // namespace monofsi
