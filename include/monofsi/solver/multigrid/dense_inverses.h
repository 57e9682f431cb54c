#pragma once

#include <monofsi/base/large_array.h>
#include <monofsi/base/prefetch.h>
#include <monofsi/solver/multigrid/gauss_jordan.h>

namespace monofsi
{
  /// The explicit inverses of many small matrices, in one block of memory.
  /// Applying an inverse is one stream of vector instructions, and so is faster
  /// than two triangular solves.
  ///
  /// Reading that stream from memory takes longer than computing with it. So
  /// the inverse of a well-conditioned matrix is *compact*: its entries are
  /// integers of 16 bits, with a scale for each row and column. All others are
  /// stored in single precision.
  class DenseInverses
  {
  public:
    /// Makes room for matrices of these sizes.
    void
    allocate(const std::vector<unsigned int> &sizes);

    /// Forgets all inverses. The new ones will lie in the order in which they
    /// are stored.
    void
    clear();

    /// Inverts and spoils @p matrix, whose last unknowns are so many pressures.
    /// An unknown that it does not determine, such as the pressure in a cell
    /// that walls surround, gets zeros.
    void
    store(unsigned int         index,
          DenseMatrix<double> &matrix,
          unsigned int         n_pressures);

    /// Replaces a right-hand side by the solution.
    void
    solve(unsigned int index, double *vector) const;

    void
    solve_transposed(unsigned int index, double *vector) const;

    bool
    is_compact(const unsigned int index) const
    {
      return slots[index].is_compact;
    }

    /// Where an inverse lies.
    MemoryRange
    memory(unsigned int index) const;

    std::size_t
    memory_consumption() const
    {
      return n_used * sizeof(float);
    }

  private:
    struct Slot
    {
      std::size_t  start = 0;
      unsigned int size  = 0;

      /// A matrix that was ill-conditioned once is taken to stay so.
      bool is_compact = true;

      /// In floats.
      std::size_t
      length() const;
    };

    /// Returns false if the matrix is too ill-conditioned.
    bool
    store_compact(DenseMatrix<double> &matrix,
                  unsigned int         n_pressures,
                  float               *to);

    std::vector<Slot> slots;

    /// There is room for single precision throughout, but pages that are never
    /// touched take no memory.
    LargeArray<float> values;
    std::size_t       n_used = 0;

    DenseMatrix<float>         scaled;
    std::vector<double>        row_scales, column_scales;
    mutable std::vector<float> input, output;
  };
} // namespace monofsi
