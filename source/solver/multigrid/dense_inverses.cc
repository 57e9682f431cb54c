#include <monofsi/base/pack.h>
#include <monofsi/solver/multigrid/patch_solver.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace monofsi
{
  namespace
  {
    /// Gauss-Jordan elimination goes through this many pivots at a time, so
    /// that it reads and writes the matrix that much less often.
    constexpr unsigned int panel = 8;

    /// Applies the eliminations that @p width finished columns record to
    /// @p count other columns: their entries in the pivot rows are replaced,
    /// and the other rows are updated.
    template <unsigned int width, unsigned int count>
    [[gnu::always_inline]] inline void
    eliminate(const double       *finished,
              const unsigned int *pivot_rows,
              const std::size_t   stride,
              double             *columns)
    {
      Pack factors[count][width];
      for (unsigned int j = 0; j < count; ++j)
        for (unsigned int k = 0; k < width; ++k)
          factors[j][k] = columns[j * stride + pivot_rows[k]];

      // A finished column holds its pivot row's entry less one. That row then
      // needs no special case: the update that all rows get replaces its entry.
      for (std::size_t i = 0; i < stride; i += Pack::size)
        {
          Pack sums[count];
          for (unsigned int j = 0; j < count; ++j)
            sums[j] = Pack::load(columns + j * stride + i);
#pragma GCC unroll 8
          for (unsigned int k = 0; k < width; ++k)
            for (unsigned int j = 0; j < count; ++j)
              sums[j] += factors[j][k] * Pack::load(finished + k * stride + i);
          for (unsigned int j = 0; j < count; ++j)
            sums[j].store(columns + j * stride + i);
        }
    }

    void
    scale(double *column, const std::size_t stride, const Pack &factor)
    {
      for (std::size_t i = 0; i < stride; i += Pack::size)
        (factor * Pack::load(column + i)).store(column + i);
    }

    /// The row and size of the largest entry in which @p unused is one.
    std::pair<unsigned int, double>
    largest_entry(const double     *column,
                  const double     *unused,
                  const std::size_t stride)
    {
      // Finding a maximum together with its place does not vectorise, but
      // finding a maximum of integers does. Positive doubles have the same
      // order as their bit patterns. So we overwrite the last 16 bits of each
      // squared entry with its row, which hardly changes its size, and read the
      // row off the largest pattern.
      constexpr std::int64_t row_bits = 0xffff;
      std::int64_t           best     = 0;
      for (std::size_t i = 0; i < stride; ++i)
        {
          const double size = unused[i] * (column[i] * column[i] + 1e-200);
          std::int64_t bits = 0;
          std::memcpy(&bits, &size, sizeof(bits));
          best =
            std::max(best, (bits & ~row_bits) | static_cast<std::int64_t>(i));
        }
      return {best & row_bits, std::abs(column[best & row_bits])};
    }

    constexpr unsigned int float_lanes = vector_bytes / sizeof(float);

    /// Rows 0 to @p n_rows of a matrix-vector product, summed in registers.
    /// The lanes past the last row read on into the next column.
    template <unsigned int n_registers>
    void
    multiply(const float       *matrix,
             const unsigned int size,
             const float       *x,
             const unsigned int n_rows,
             double            *result)
    {
      using Register = Simd<float, float_lanes>;
      if constexpr (n_registers > 1)
        if (n_rows <= (n_registers - 1) * float_lanes)
          return multiply<n_registers - 1>(matrix, size, x, n_rows, result);

      Register::type sums[n_registers] = {};
      for (unsigned int j = 0; j < size; ++j, matrix += size)
#pragma GCC unroll 8
        for (std::size_t k = 0; k < n_registers; ++k)
          sums[k] += x[j] * Register::load(matrix + k * float_lanes);

      float rows[n_registers * float_lanes];
      for (std::size_t k = 0; k < n_registers; ++k)
        Register::store(sums[k], rows + k * float_lanes);
      std::copy_n(rows, n_rows, result);
    }
  } // namespace

  void
  DenseInverses::Matrix::reset(const unsigned int new_size)
  {
    size   = new_size;
    stride = round_up(size, Pack::size);

    // Whole panels of columns, and one more panel as workspace.
    std::size_t count = stride * (round_up(size, panel) + panel);
    storage.assign(count + Pack::size, 0.);
    void       *start = storage.data();
    std::size_t space = storage.size() * sizeof(double);
    entries           = static_cast<double *>(
      std::align(sizeof(Pack), count * sizeof(double), start, space));
  }

  void
  DenseInverses::Matrix::invert()
  {
    Matrix &A = *this;

    // Rows and columns come in different units, so pivots can be compared
    // only after scaling.
    row_scales.resize(stride);
    column_scales.resize(size);
    for (unsigned int i = 0; i < stride; i += Pack::size)
      {
        Pack squares = 1e-300;
        for (unsigned int j = 0; j < size; ++j)
          squares += Pack::load(&A(i, j)) * Pack::load(&A(i, j));
        (1. / sqrt(squares)).store(&row_scales[i]);
      }
    for (unsigned int j = 0; j < size; ++j)
      {
        Pack sums = 0.;
        for (unsigned int i = 0; i < stride; i += Pack::size)
          {
            const Pack a = Pack::load(&A(i, j)) * Pack::load(&row_scales[i]);
            a.store(&A(i, j));
            sums += a * a;
          }
        double sum = 1e-300;
        for (unsigned int l = 0; l < Pack::size; ++l)
          sum += lane(sums, l);
        column_scales[j] = 1 / std::sqrt(sum);
        scale(&A(0, j), stride, column_scales[j]);
      }

    // Rows are never swapped: `pivots` notes which row each column used, and
    // `unused` is one in the others.
    pivots.assign(round_up(size, panel), 0);
    double *const unused = &A(0, pivots.size());
    std::fill_n(unused, size, 1.);

    for (unsigned int first = 0; first < size; first += panel)
      {
        const unsigned int end = std::min(first + panel, size);
        for (unsigned int k = first; k < end; ++k)
          {
            double *const column   = &A(0, k);
            const auto [row, best] = largest_entry(column, unused, stride);
            if (best < 1e-11)
              {
                std::fill_n(column, stride, 0.);
                column_scales[k] = 0;
                continue;
              }
            pivots[k]   = row;
            unused[row] = 0;

            const double inverse = 1 / column[row];
            scale(column, stride, -inverse);
            column[row] = inverse - 1;
            for (unsigned int j = first; j < end; ++j)
              if (j != k)
                eliminate<1, 1>(column, &pivots[k], stride, &A(0, j));
          }

        for (unsigned int j = 0; j < size; j += 2)
          if (j < first || j >= end)
            eliminate<panel, 2>(&A(0, first), &pivots[first], stride, &A(0, j));
        for (unsigned int k = first; k < end; ++k)
          A(pivots[k], k) += column_scales[k] == 0 ? 0 : 1;
      }

    // The rows that are left go to the unknowns that were not determined.
    for (unsigned int k = 0, row = 0; k < size; ++k)
      if (column_scales[k] == 0)
        {
          while (unused[row] == 0)
            ++row;
          pivots[k] = row++;
        }
  }

  void
  DenseInverses::allocate(const std::vector<unsigned int> &sizes)
  {
    starts = {0};
    for (const std::size_t size : sizes)
      {
        starts.push_back(starts.back() + size * size);
        rhs.resize(std::max(rhs.size(), size + float_lanes));
      }
    values = LargeArray<float>(starts.back());
  }

  void
  DenseInverses::store(const unsigned int index, Matrix &matrix)
  {
    matrix.invert();
    matrix.copy_to(values.data() + starts[index]);
  }

  void
  DenseInverses::Matrix::copy_to(float *inverse)
  {
    for (unsigned int j = 0; j < size; ++j)
      {
        float *const  to    = inverse + std::size_t(pivots[j]) * size;
        const double *from  = &(*this)(0, j);
        const double  scale = row_scales[pivots[j]];
        for (unsigned int i = 0; i < size; ++i)
          to[i] =
            static_cast<float>(from[pivots[i]] * column_scales[i] * scale);
      }
  }

  void
  DenseInverses::solve(const unsigned int index,
                       const unsigned int size,
                       double            *vector) const
  {
    std::copy_n(vector, size, rhs.data());
    for (unsigned int row = 0; row < size; row += 8 * float_lanes)
      multiply<8>(values.data() + starts[index] + row,
                  size,
                  rhs.data(),
                  std::min(size - row, 8 * float_lanes),
                  vector + row);
  }

  void
  DenseInverses::solve_transposed(const unsigned int index,
                                  const unsigned int size,
                                  double            *vector) const
  {
    // The lanes past a column's end read on into the next, and meet zeros.
    using Register = Simd<float, float_lanes>;
    std::fill_n(std::copy_n(vector, size, rhs.data()), float_lanes, 0.F);
    const float *column = data(index);
    for (unsigned int j = 0; j < size; ++j, column += size)
      {
        Register::type sums = {};
        for (unsigned int i = 0; i < size; i += float_lanes)
          sums += Register::load(column + i) * Register::load(rhs.data() + i);
        for (unsigned int half = float_lanes / 2; half > 0; half /= 2)
          for (unsigned int l = 0; l < half; ++l)
            sums[l] += sums[l + half];
        vector[j] = sums[0];
      }
  }
} // namespace monofsi
