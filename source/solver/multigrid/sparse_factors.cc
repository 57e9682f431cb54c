#include <monofsi/solver/multigrid/sparse_factors.h>

#include <Eigen/SparseLU>

namespace monofsi
{
  struct SparseFactors::Factors
  {
    using RowMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

    std::unique_ptr<Eigen::SparseLU<Eigen::SparseMatrix<double>>> lu;
    Eigen::VectorXd                                               row_scales;

    /// L below the diagonal and U on and above it.
    RowMatrix ilu;

    /// Gaussian elimination that drops all fill. deal.II's SparseILU does the
    /// same, but needs a pattern and a matrix of its own for each patch, and
    /// has no answer to a zero pivot.
    void
    factorize_incompletely()
    {
      std::vector<double *> in_row(ilu.rows()), diagonal(ilu.rows());
      for (int i = 0; i < ilu.rows(); ++i)
        {
          double size = 0;
          for (RowMatrix::InnerIterator a(ilu, i); a; ++a)
            {
              in_row[a.col()] = &a.valueRef();
              size            = std::max(size, std::abs(a.value()));
            }
          for (RowMatrix::InnerIterator a(ilu, i); a.col() < i; ++a)
            {
              const double *pivot = diagonal[a.col()];
              a.valueRef() /= *pivot;
              for (auto k = pivot + 1 - ilu.valuePtr();
                   k < ilu.outerIndexPtr()[a.col() + 1];
                   ++k)
                if (double *entry = in_row[ilu.innerIndexPtr()[k]])
                  *entry -= a.value() * ilu.valuePtr()[k];
            }

          diagonal[i] = in_row[i];
          if (*diagonal[i] == 0)
            *diagonal[i] = size;
          for (RowMatrix::InnerIterator a(ilu, i); a; ++a)
            in_row[a.col()] = nullptr;
        }
    }
  };

  SparseFactors::SparseFactors(const unsigned int        size,
                               const std::vector<Entry> &entries,
                               const bool                exact)
    : factors(std::make_unique<Factors>())
  {
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(entries.size() + size);
    factors->row_scales.setZero(size);
    for (const auto &[row, column, value] : entries)
      factors->row_scales[row] += std::abs(value);
    factors->row_scales = factors->row_scales.cwiseInverse();
    for (const auto &[row, column, value] : entries)
      triplets.emplace_back(row, column, value * factors->row_scales[row]);
    for (unsigned int i = 0; i < size; ++i)
      triplets.emplace_back(i, i, 0);

    factors->ilu.resize(size, size);
    factors->ilu.setFromTriplets(triplets.begin(), triplets.end());
    if (exact)
      {
        factors->lu =
          std::make_unique<decltype(factors->lu)::element_type>(factors->ilu);
        if (factors->lu->info() != Eigen::Success)
          {
            // A singular patch is left to the others and to the coarse grid.
            factors->lu.reset();
            factors->ilu.setIdentity();
            factors->row_scales.setZero();
          }
        else
          Factors::RowMatrix().swap(factors->ilu);
      }
    else
      factors->factorize_incompletely();
  }

  SparseFactors::~SparseFactors() = default;

  void
  SparseFactors::solve(double *vector) const
  {
    Eigen::Map<Eigen::VectorXd> x(vector, factors->row_scales.size());
    x.array() *= factors->row_scales.array();
    if (factors->lu)
      x = factors->lu->solve(x).eval();
    else
      {
        factors->ilu.triangularView<Eigen::UnitLower>().solveInPlace(x);
        factors->ilu.triangularView<Eigen::Upper>().solveInPlace(x);
      }
  }

  void
  SparseFactors::solve_transposed(double *vector) const
  {
    Eigen::Map<Eigen::VectorXd> x(vector, factors->row_scales.size());
    if (factors->lu)
      x = factors->lu->transpose().solve(x).eval();
    else
      {
        factors->ilu.transpose().triangularView<Eigen::Lower>().solveInPlace(x);
        factors->ilu.transpose()
          .triangularView<Eigen::UnitUpper>()
          .solveInPlace(x);
      }
    x.array() *= factors->row_scales.array();
  }

  std::size_t
  SparseFactors::memory_consumption() const
  {
    const std::size_t n_entries = factors->lu ?
                                    factors->lu->nnzL() + factors->lu->nnzU() :
                                    factors->ilu.nonZeros();
    return (n_entries + factors->row_scales.size()) *
           (sizeof(double) + sizeof(int));
  }
} // namespace monofsi
