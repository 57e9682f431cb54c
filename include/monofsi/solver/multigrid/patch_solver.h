#pragma once

#include <monofsi/base/large_array.h>

#include <memory>
#include <vector>

namespace monofsi
{
  /// The explicit inverses of many small matrices, in single precision. They
  /// lie in one block of memory, in the order of the sweep. Applying an inverse
  /// is one stream of vector instructions, and so is faster than two triangular
  /// solves.
  class DenseInverses
  {
  public:
    /// A matrix to be inverted, by columns.
    class Matrix
    {
    public:
      void
      reset(unsigned int size);

      double &
      operator()(const std::size_t row, const std::size_t column)
      {
        return entries[column * stride + row];
      }

    private:
      friend DenseInverses;

      /// Replaces the matrix by a scaled and permuted inverse.
      void
      invert();

      /// Writes the true inverse by columns.
      void
      copy_to(float *inverse);

      unsigned int              size   = 0;
      std::size_t               stride = 0;
      std::vector<double>       storage, row_scales, column_scales;
      std::vector<unsigned int> pivots;
      double                   *entries = nullptr;
    };

    /// Makes room for matrices of these sizes.
    void
    allocate(const std::vector<unsigned int> &sizes);

    /// Inverts and spoils @p matrix. An unknown that it does not determine,
    /// such as the pressure in a cell that walls surround, gets zeros.
    void
    store(unsigned int index, Matrix &matrix);

    /// Replaces a right-hand side by the solution.
    void
    solve(unsigned int index, unsigned int size, double *vector) const;

    void
    solve_transposed(unsigned int index,
                     unsigned int size,
                     double      *vector) const;

    const float *
    data(const unsigned int index) const
    {
      return starts.empty() ? nullptr : values.data() + starts[index];
    }

    std::size_t
    memory_consumption() const
    {
      return values.bytes();
    }

  private:
    std::vector<std::size_t>   starts;
    LargeArray<float>          values;
    mutable std::vector<float> rhs;
  };

  /// The LU or ILU(0) factors of one sparse matrix.
  class SparseFactors
  {
  public:
    struct Entry
    {
      unsigned int row, column;
      double       value;
    };

    /// Repeated entries add up, and zeros are part of the pattern.
    SparseFactors(unsigned int              size,
                  const std::vector<Entry> &entries,
                  bool                      exact);
    ~SparseFactors();

    void
    solve(double *vector) const;

    void
    solve_transposed(double *vector) const;

    std::size_t
    memory_consumption() const;

  private:
    struct Factors;
    std::unique_ptr<Factors> factors;
  };
} // namespace monofsi
