#pragma once

#include <cstddef>
#include <vector>

namespace monofsi
{
  /// A small square matrix, by columns that each fill whole vector registers.
  template <typename Real>
  class DenseMatrix
  {
  public:
    /// Makes it zero.
    void
    reset(unsigned int size);

    Real &
    operator()(const std::size_t row, const std::size_t column)
    {
      return entries[column * stride + row];
    }

    unsigned int size = 0;

    /// The distance between columns.
    std::size_t stride = 0;

  private:
    std::vector<Real> storage;
    Real             *entries = nullptr;
  };

  /// Replaces a matrix by its inverse, with the diagonal entries as pivots.
  /// Returns false, and leaves nothing of use, if one of them is smaller than
  /// @p least_pivot.
  bool
  invert_without_pivoting(DenseMatrix<float> &matrix, float least_pivot);

  /// Spoils @p matrix, and writes its @p inverse by columns, with no gaps. An
  /// unknown that it does not determine gets zeros.
  void
  invert_with_pivoting(DenseMatrix<double> &matrix, float *inverse);
} // namespace monofsi
