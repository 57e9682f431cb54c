#pragma once

#include <monofsi/base/large_array.h>
#include <monofsi/base/pack.h>
#include <monofsi/solver/vector_loads.h>

#include <algorithm>
#include <vector>

namespace monofsi
{
  /// Which blocks a sparse matrix has. A row is a node or a cell, and a column
  /// is the offset in a vector at which a block's unknowns start.
  struct BlockPattern
  {
    std::vector<unsigned int> row_starts = {0}, columns;

    void
    end_row()
    {
      row_starts.push_back(columns.size());
    }

    /// Notes in `places[column]` the number of each block of a row.
    void
    locate_row(const unsigned int row, std::vector<unsigned int> &places) const
    {
      for (unsigned int k = row_starts[row]; k < row_starts[row + 1]; ++k)
        places[columns[k]] = k;
    }

    std::size_t
    memory_consumption() const
    {
      return (row_starts.size() + columns.size()) * sizeof(unsigned int);
    }
  };

  /// A sparse matrix of small dense row-major blocks. Against a scalar format
  /// it has a ninth of the indices in 3D, and its product uses vector
  /// instructions. Products are summed in double precision.
  template <typename Number, unsigned int height, unsigned int width>
  class BlockMatrix
  {
  public:
    static constexpr unsigned int block_size = height * width;

    /// @p shift is added to every column of the pattern.
    explicit BlockMatrix(const BlockPattern &pattern,
                         const unsigned int  shift = 0)
      : pattern(pattern)
      , shift(shift)
      , values(pattern.columns.size() * block_size)
    {}

    void
    set_zero()
    {
      values.set_zero();
    }

    void
    add(const std::size_t k, const double *block)
    {
      Number *entries = values.data() + k * block_size;
#pragma GCC unroll 16
      for (unsigned int e = 0; e < block_size; ++e)
        entries[e] += static_cast<Number>(block[e]);
    }

    /// Calls `visit(column, block)` for each block of a row.
    template <typename Visitor>
    void
    for_each_block(const unsigned int row, const Visitor &visit) const
    {
      for (std::size_t k = pattern.row_starts[row];
           k < pattern.row_starts[row + 1];
           ++k)
        visit(pattern.columns[k] + shift, values.data() + k * block_size);
    }

    /// Subtracts one block row's product with @p x from `height` numbers.
    /// Meanwhile it starts to load a @p later row, which would otherwise have
    /// to wait for the memory.
    [[gnu::always_inline]] void
    subtract_row(const unsigned int row,
                 const unsigned int later,
                 const double      *x,
                 double            *result) const
    {
      const unsigned int *columns = pattern.columns.data();
      std::size_t         k       = pattern.row_starts[row];
      const std::size_t   end     = pattern.row_starts[row + 1];
      if (k == end)
        return;

      // Two sets of sums, so that each addition need not wait for the last.
      Four even[n_sums] = {}, odd[n_sums] = {};
      x += shift;
      const std::size_t lead = pattern.row_starts[later] - k;
      __builtin_prefetch(columns + (k + lead));
      for (; k + 1 < end; k += 2)
        {
          __builtin_prefetch(values.data() + (k + lead) * block_size);
          multiply(k, x + columns[k], even);
          multiply(k + 1, x + columns[k + 1], odd);
        }
      if (k < end)
        multiply(k, x + columns[k], even);

#pragma GCC unroll 4
      for (unsigned int i = 0; i < height; ++i)
        {
          const Four sum = even[i / rows_per_sum] + odd[i / rows_per_sum];
          if constexpr (width == 2)
            result[i] -= sum[i % 2 * 2] + sum[i % 2 * 2 + 1];
          else
            result[i] -= (sum[0] + sum[2]) + (sum[1] + sum[3]);
        }
    }

    /// The transpose: subtracts from @p result the row's blocks, weighted by
    /// `height` numbers.
    [[gnu::always_inline]] void
    subtract_transposed(const unsigned int row,
                        const double      *weights,
                        double            *result) const
    {
      const std::size_t first = pattern.row_starts[row],
                        end   = pattern.row_starts[row + 1];
      if (first == end || std::count(weights, weights + height, 0.) == height)
        return;

      Four factors[n_sums] = {};
      for (unsigned int i = 0; i < height; ++i)
        for (unsigned int j = 0; j < width; ++j)
          factors[i / rows_per_sum][i % rows_per_sum * width + j] = weights[i];

      for (std::size_t k = first; k < end; ++k)
        {
          const Number *block = values.data() + k * block_size;
          Four          sum   = load_four(block) * factors[0];
          for (std::size_t i = 1; i < n_sums; ++i)
            sum += load_four(block + i * rows_per_sum * width) * factors[i];

          double *const to = result + shift + pattern.columns[k];
          if constexpr (width == 2)
            {
              using Two = Simd<double, 2>;
              Two::store(Two::load(to) - (Two::type{sum[0], sum[1]} +
                                          Two::type{sum[2], sum[3]}),
                         to);
            }
          else
            for (unsigned int j = 0; j < width; ++j)
              to[j] -= sum[j];
        }
    }

    bool
    is_shifted() const
    {
      return shift != 0;
    }

    /// The values' bytes; the pattern is shared.
    std::size_t
    memory_consumption() const
    {
      return values.bytes();
    }

  private:
    /// Four lanes hold two rows of two, or one row. A row of three is loaded
    /// with the number after it, which is then multiplied by zero.
    using Four                                 = Simd<double, 4>::type;
    static constexpr unsigned int rows_per_sum = width == 2 ? 2 : 1;
    static constexpr unsigned int n_sums =
      round_up(height, rows_per_sum) / rows_per_sum;

    [[gnu::always_inline]] void
    multiply(const std::size_t k, const double *x, Four *sums) const
    {
      const Four    factors = load_factors<width>(x);
      const Number *block   = values.data() + k * block_size;
#pragma GCC unroll 4
      for (std::size_t i = 0; i < n_sums; ++i)
        sums[i] += load_four(block + i * rows_per_sum * width) * factors;
    }

    const BlockPattern &pattern;
    const unsigned int  shift;
    LargeArray<Number>  values;
  };
} // namespace monofsi
