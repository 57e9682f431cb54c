// A compact inverse is diag(a) Q diag(b), where Q has integers. It is stored as
// a, then b, then the columns of Q in pairs: each word of 32 bits has a row's
// entry in the first column as its lower half, and that in the second as its
// upper half.

#include <monofsi/base/pack.h>
#include <monofsi/solver/multigrid/dense_inverses.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace monofsi
{
  namespace
  {
    using Floats   = Simd<float>;
    using Register = Floats::type;
    using Words    = Simd<std::int32_t>::type;

    constexpr float largest_integer = 32767, half_word = 65536;

    /// Limits for a compact inverse, of a matrix that is scaled to entries of
    /// about one. The second is for its largest entry times the root of its
    /// size. Rounding to 16 bits then changes a solution by about a hundredth
    /// at worst.
    constexpr float least_pivot = 1e-3, greatest_growth = 1000;

    /// Some rows of two columns of Q, times `half_word`.
    [[gnu::always_inline]] inline std::pair<Register, Register>
    unpack(const float *from)
    {
      using Bits       = Simd<std::uint32_t>::type;
      const auto words = reinterpret_cast<Bits>(Floats::load(from));
      return {
        __builtin_convertvector(reinterpret_cast<Words>(words << 16), Register),
        __builtin_convertvector(reinterpret_cast<Words>(words), Register)};
    }

    /// Rows 0 to @p n_rows of a matrix-vector product, summed in registers.
    /// The lanes past the last row read on into the next column.
    template <bool compact, unsigned int n_registers>
    void
    multiply(const float       *matrix,
             const unsigned int size,
             const float       *x,
             const unsigned int n_rows,
             float             *result)
    {
      if constexpr (n_registers > 1)
        if (n_rows <= (n_registers - 1) * Floats::size)
          return multiply<compact, n_registers - 1>(
            matrix, size, x, n_rows, result);

      Register sums[n_registers] = {};
      for (unsigned int j = 0; j < size; j += compact ? 2 : 1, matrix += size)
#pragma GCC unroll 8
        for (std::size_t k = 0; k < n_registers; ++k)
          if constexpr (compact)
            {
              const auto [first, second] = unpack(matrix + k * Floats::size);
              sums[k] += x[j] * first + x[j + 1] * second;
            }
          else
            sums[k] += x[j] * Floats::load(matrix + k * Floats::size);

      for (std::size_t k = 0; k < n_registers; ++k)
        Floats::store(sums[k], result + k * Floats::size);
    }

    template <bool compact>
    void
    multiply(const float       *matrix,
             const unsigned int size,
             const float       *x,
             float             *result)
    {
      constexpr unsigned int n_registers = 8,
                             n_rows      = n_registers * Floats::size;
      for (unsigned int row = 0; row < size; row += n_rows)
        multiply<compact, n_registers>(
          matrix + row, size, x, std::min(size - row, n_rows), result + row);
    }

    float
    sum_of(Register lanes)
    {
      for (unsigned int half = Floats::size / 2; half > 0; half /= 2)
        for (unsigned int l = 0; l < half; ++l)
          lanes[l] += lanes[l + half];
      return lanes[0];
    }

    /// The lanes past a column's end read on into the next, and must meet zeros
    /// in @p x.
    template <bool compact>
    void
    multiply_transposed(const float       *matrix,
                        const unsigned int size,
                        const float       *x,
                        float             *result)
    {
      for (unsigned int j = 0; j < size; j += compact ? 2 : 1, matrix += size)
        {
          Register sums[2] = {};
          for (unsigned int i = 0; i < size; i += Floats::size)
            if constexpr (compact)
              {
                const auto [first, second] = unpack(matrix + i);
                sums[0] += first * Floats::load(x + i);
                sums[1] += second * Floats::load(x + i);
              }
            else
              {
                // The integers of the next inverse may read as no number at
                // all.
                const Register factors = Floats::load(x + i);
                sums[0] +=
                  factors != 0 ? Floats::load(matrix + i) * factors : factors;
              }
          result[j] = sum_of(sums[0]);
          if constexpr (compact)
            result[j + 1] = sum_of(sums[1]);
        }
    }

    float
    largest_of(const float *column, const std::size_t stride)
    {
      Register lanes = {};
      for (std::size_t i = 0; i < stride; i += Floats::size)
        {
          const Register a = Floats::load(column + i), square = a * a;
          lanes = square > lanes ? square : lanes;
        }
      float largest = 0;
      for (unsigned int l = 0; l < Floats::size; ++l)
        largest = std::max(largest, lanes[l]);
      return std::sqrt(largest);
    }

    /// Rounds to the nearest integer, if that is at most 2^22 in size.
    Words
    rounded(const Register x)
    {
      constexpr float shift = 3 << 22;
      return __builtin_convertvector(x + shift, Words) -
             static_cast<std::int32_t>(shift);
    }
  } // namespace

  std::size_t
  DenseInverses::Slot::length() const
  {
    return std::size_t(size) * (is_compact ? 2 + (size + 1) / 2 : size);
  }

  void
  DenseInverses::allocate(const std::vector<unsigned int> &sizes)
  {
    std::size_t room = 0;
    slots.clear();
    for (const unsigned int size : sizes)
      {
        slots.push_back({0, size});
        room += std::max(slots.back().length(), std::size_t(size) * size);
        for (std::vector<float> *vector : {&input, &output})
          vector->resize(
            std::max<std::size_t>(vector->size(), size + Floats::size));
      }
    values = LargeArray<float>(room);
    clear();
  }

  void
  DenseInverses::clear()
  {
    n_used = 0;
  }

  MemoryRange
  DenseInverses::memory(const unsigned int index) const
  {
    return {values.data() + slots[index].start,
            slots[index].length() * sizeof(float)};
  }

  void
  DenseInverses::store(const unsigned int   index,
                       DenseMatrix<double> &matrix,
                       const unsigned int   n_pressures)
  {
    Slot &slot = slots[index];
    slot.start = n_used;
    slot.is_compact =
      slot.is_compact &&
      store_compact(matrix, n_pressures, values.data() + slot.start);
    if (!slot.is_compact)
      invert_with_pivoting(matrix, values.data() + slot.start);
    n_used += slot.length();
  }

  bool
  DenseInverses::store_compact(DenseMatrix<double> &A,
                               const unsigned int   n_pressures,
                               float               *to)
  {
    // The scales give the motions a diagonal of ones, and the pressures rows
    // and columns of length one.
    const unsigned int size = A.size, n_motions = size - n_pressures;
    row_scales.resize(size);
    for (unsigned int i = 0; i < n_motions; ++i)
      row_scales[i] = 1 / std::sqrt(std::abs(A(i, i)));
    column_scales = row_scales;
    for (unsigned int p = n_motions; p < size; ++p)
      {
        double row = 0, column = 0;
        for (unsigned int i = 0; i < n_motions; ++i)
          {
            row += std::pow(A(p, i) * column_scales[i], 2);
            column += std::pow(A(i, p) * row_scales[i], 2);
          }
        row_scales[p]    = 1 / std::sqrt(row);
        column_scales[p] = 1 / std::sqrt(column);
      }

    scaled.reset(size);
    for (unsigned int j = 0; j < size; ++j)
      {
        const double *const from = &A(0, j), scale = column_scales[j];
        float *const        column = &scaled(0, j);
        for (unsigned int i = 0; i < size; ++i)
          column[i] = static_cast<float>(row_scales[i] * from[i] * scale);
      }
    if (!invert_without_pivoting(scaled, least_pivot))
      return false;

    const float limit = greatest_growth / std::sqrt(static_cast<float>(size));
    std::fill(output.begin(), output.end(), 0);
    for (unsigned int j = 0; j < size; ++j)
      {
        const float largest = largest_of(&scaled(0, j), scaled.stride);
        if (!(largest > 0 && largest < limit))
          return false;
        output[j] = largest_integer / largest;
        to[j]     = static_cast<float>(column_scales[j]);
        to[size + j] =
          static_cast<float>(row_scales[j] / (output[j] * half_word));
      }

    // Read as one integer, a word is the second column's entry plus a fraction
    // from the first. So that fraction is taken off before rounding. Each store
    // runs on into the next pair's place.
    for (std::size_t j = 0; j < size; j += 2)
      for (std::size_t i = 0; i < size; i += Floats::size)
        {
          const Words lower =
            rounded(output[j] * Floats::load(&scaled(i, j))) & 0xffff;
          const Words upper =
            rounded(output[j + 1] * Floats::load(&scaled(i, j + 1)) -
                    __builtin_convertvector(lower, Register) / half_word);
          Floats::store(reinterpret_cast<Register>(upper * 65536 + lower),
                        to + (2 + j / 2) * size + i);
        }
    return true;
  }

  void
  DenseInverses::solve(const unsigned int index, double *vector) const
  {
    const auto [start, size, compact] = slots[index];
    const float *const a = values.data() + start, *const b = a + size;
    if (!compact)
      {
        std::copy_n(vector, size, input.data());
        multiply<false>(a, size, input.data(), output.data());
        std::copy_n(output.data(), size, vector);
        return;
      }
    std::transform(vector, vector + size, b, input.data(), std::multiplies());
    input[size] = 0;
    multiply<true>(b + size, size, input.data(), output.data());
    std::transform(
      a, a + size, output.data(), vector, std::multiplies<double>());
  }

  void
  DenseInverses::solve_transposed(const unsigned int index,
                                  double            *vector) const
  {
    const auto [start, size, compact] = slots[index];
    const float *const a = values.data() + start, *const b = a + size;
    std::fill_n(input.data() + size, Floats::size, 0.F);
    if (!compact)
      {
        std::copy_n(vector, size, input.data());
        multiply_transposed<false>(a, size, input.data(), output.data());
        std::copy_n(output.data(), size, vector);
        return;
      }
    std::transform(vector, vector + size, a, input.data(), std::multiplies());
    multiply_transposed<true>(b + size, size, input.data(), output.data());
    std::transform(
      b, b + size, output.data(), vector, std::multiplies<double>());
  }
} // namespace monofsi
