#include <monofsi/base/pack.h>
#include <monofsi/solver/multigrid/gauss_jordan.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <tuple>

namespace monofsi
{
  namespace
  {
    /// Elimination goes through this many pivots at a time, so that it reads
    /// and writes the matrix that much less often.
    constexpr unsigned int panel = 8;

    /// Applies the eliminations that @p width finished columns record to
    /// @p count other columns: their entries in the pivot rows are replaced,
    /// and the other rows are updated.
    template <unsigned int width, unsigned int count, typename Real>
    [[gnu::always_inline]] inline void
    eliminate(const Real         *finished,
              const unsigned int *pivot_rows,
              const std::size_t   stride,
              Real               *columns)
    {
      using Register = Simd<Real>;
      Real factors[count][width];
      for (unsigned int j = 0; j < count; ++j)
        for (unsigned int k = 0; k < width; ++k)
          factors[j][k] = columns[j * stride + pivot_rows[k]];

      // A finished column holds its pivot row's entry less one. That row then
      // needs no special case: the update that all rows get replaces its entry.
      for (std::size_t i = 0; i < stride; i += Register::size)
        {
          typename Register::type sums[count];
          for (unsigned int j = 0; j < count; ++j)
            sums[j] = Register::load(columns + j * stride + i);
#pragma GCC unroll 8
          for (unsigned int k = 0; k < width; ++k)
            for (unsigned int j = 0; j < count; ++j)
              sums[j] +=
                factors[j][k] * Register::load(finished + k * stride + i);
          for (unsigned int j = 0; j < count; ++j)
            Register::store(sums[j], columns + j * stride + i);
        }
    }

    /// The row of the largest entry in which @p unused is one.
    unsigned int
    largest_entry(const double *column, const std::vector<double> &unused)
    {
      // Finding a maximum together with its place does not vectorise, but
      // finding a maximum of integers does. Positive doubles have the same
      // order as their bit patterns. So we overwrite the last 16 bits of each
      // squared entry with its row, which hardly changes its size, and read the
      // row off the largest pattern.
      constexpr std::int64_t row_bits = 0xffff;
      std::int64_t           best     = 0;
      for (std::size_t i = 0; i < unused.size(); ++i)
        {
          const double size = unused[i] * (column[i] * column[i] + 1e-200);
          std::int64_t bits = 0;
          std::memcpy(&bits, &size, sizeof(bits));
          best =
            std::max(best, (bits & ~row_bits) | static_cast<std::int64_t>(i));
        }
      return best & row_bits;
    }

    template <typename Real>
    void
    scale(Real *column, const std::size_t stride, const Real factor)
    {
      for (std::size_t i = 0; i < stride; i += Simd<Real>::size)
        Simd<Real>::store(factor * Simd<Real>::load(column + i), column + i);
    }

    /// Gauss-Jordan elimination. `choose(k)` gives the row of column k's pivot,
    /// or nothing to make that column zero. Rows are never swapped.
    template <typename Real, typename Chooser>
    void
    eliminate_all(DenseMatrix<Real> &A, const Chooser &choose)
    {
      for (unsigned int first = 0; first < A.size; first += panel)
        {
          const unsigned int end         = std::min(first + panel, A.size);
          unsigned int       rows[panel] = {};
          Real               ones[panel] = {};
          for (unsigned int k = first; k < end; ++k)
            {
              Real *const                       column = &A(0, k);
              const std::optional<unsigned int> row    = choose(k);
              if (!row)
                {
                  std::fill_n(column, A.stride, 0);
                  continue;
                }
              rows[k - first] = *row;
              ones[k - first] = 1;

              const Real inverse = 1 / column[*row];
              scale(column, A.stride, -inverse);
              column[*row] = inverse - 1;
              for (unsigned int j = first; j < end; ++j)
                if (j != k)
                  eliminate<1, 1>(column, &rows[k - first], A.stride, &A(0, j));
            }

          for (unsigned int j = 0; j < A.size; j += 2)
            if (j < first || j >= end)
              eliminate<panel, 2>(&A(0, first), rows, A.stride, &A(0, j));
          for (unsigned int k = first; k < end; ++k)
            A(rows[k - first], k) += ones[k - first];
        }
    }

    /// Gives each row, and then each column, the length one. Returns the
    /// factors.
    std::pair<std::vector<double>, std::vector<double>>
    equilibrate(DenseMatrix<double> &A)
    {
      std::vector<double> row_scales(A.stride), column_scales(A.size);
      for (unsigned int i = 0; i < A.stride; i += Pack::size)
        {
          Pack squares = 1e-300;
          for (unsigned int j = 0; j < A.size; ++j)
            squares += Pack::load(&A(i, j)) * Pack::load(&A(i, j));
          (1. / sqrt(squares)).store(&row_scales[i]);
        }
      for (unsigned int j = 0; j < A.size; ++j)
        {
          Pack sums = 0.;
          for (unsigned int i = 0; i < A.stride; i += Pack::size)
            {
              const Pack a = Pack::load(&A(i, j)) * Pack::load(&row_scales[i]);
              a.store(&A(i, j));
              sums += a * a;
            }
          double sum = 1e-300;
          for (unsigned int l = 0; l < Pack::size; ++l)
            sum += lane(sums, l);
          column_scales[j] = 1 / std::sqrt(sum);
          scale(&A(0, j), A.stride, column_scales[j]);
        }
      return {row_scales, column_scales};
    }
  } // namespace

  template <typename Real>
  void
  DenseMatrix<Real>::reset(const unsigned int new_size)
  {
    size   = new_size;
    stride = round_up(size, Simd<Real>::size);

    const std::size_t count = stride * round_up(size, panel);
    storage.assign(count + Simd<Real>::size, 0);
    void       *start = storage.data();
    std::size_t space = storage.size() * sizeof(Real);
    entries           = static_cast<Real *>(
      std::align(vector_bytes, count * sizeof(Real), start, space));
  }

  template class DenseMatrix<float>;
  template class DenseMatrix<double>;

  bool
  invert_without_pivoting(DenseMatrix<float> &A, const float least_pivot)
  {
    bool works = true;
    eliminate_all(A, [&](const unsigned int k) {
      works &= std::abs(A(k, k)) >= least_pivot;
      return works ? std::optional(k) : std::nullopt;
    });
    return works;
  }

  void
  invert_with_pivoting(DenseMatrix<double> &A, float *inverse)
  {
    // Rows and columns come in different units, so pivots can be compared
    // only after scaling.
    std::vector<double> row_scales, column_scales, unused(A.stride);
    std::tie(row_scales, column_scales) = equilibrate(A);

    std::vector<unsigned int> pivots(A.size);
    std::fill_n(unused.begin(), A.size, 1.);
    eliminate_all(A, [&](const unsigned int k) -> std::optional<unsigned int> {
      const unsigned int row = largest_entry(&A(0, k), unused);
      if (std::abs(A(row, k)) < 1e-11)
        {
          column_scales[k] = 0;
          return std::nullopt;
        }
      unused[row]      = 0;
      return pivots[k] = row;
    });

    // The rows that are left go to the unknowns that were not determined.
    for (unsigned int k = 0, row = 0; k < A.size; ++k)
      if (column_scales[k] == 0)
        {
          while (unused[row] == 0)
            ++row;
          pivots[k] = row++;
        }

    for (unsigned int j = 0; j < A.size; ++j)
      {
        float *const  to    = inverse + std::size_t(pivots[j]) * A.size;
        const double *from  = &A(0, j);
        const double  scale = row_scales[pivots[j]];
        for (unsigned int i = 0; i < A.size; ++i)
          to[i] =
            static_cast<float>(from[pivots[i]] * column_scales[i] * scale);
      }
  }
} // namespace monofsi
