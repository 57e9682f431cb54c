#include <monofsi/solver/multigrid/dense_inverses.h>
#include <monofsi/solver/multigrid/sparse_factors.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>

namespace monofsi
{
  namespace
  {
    using Entries = std::vector<SparseFactors::Entry>;

    /// A saddle-point matrix with rows in very different units.
    Entries
    saddle_point_matrix(const unsigned int n)
    {
      std::mt19937                           random(n);
      std::uniform_real_distribution<double> number(-1, 1);
      Entries                                entries;
      const unsigned int                     n_pressures = n / 4;
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = i < n_pressures ? n_pressures : 0; j < n; ++j)
          entries.push_back(
            {i,
             j,
             std::pow(1e3, i % 4) * (number(random) + (i == j ? n / 2. : 0))});
      return entries;
    }

    /// The largest error in a solution with entries cos(i).
    double
    error_of(const Entries                       &entries,
             const unsigned int                   n,
             const std::function<void(double *)> &solve)
    {
      std::vector<double> x(n);
      for (const auto &[i, j, a] : entries)
        x[i] += a * std::cos(j);
      solve(x.data());

      double error = 0;
      for (unsigned int i = 0; i < n; ++i)
        error =
          std::max(error,
                   std::isfinite(x[i]) ? std::abs(x[i] - std::cos(i)) : 1);
      return error;
    }

    DenseInverses
    invert(const Entries     &entries,
           const unsigned int n,
           const unsigned int n_pressures = 0)
    {
      DenseInverses       inverses;
      DenseMatrix<double> matrix;
      inverses.allocate({3, n});
      matrix.reset(n);
      for (const auto &[i, j, a] : entries)
        matrix(i, j) += a;
      inverses.store(1, matrix, n_pressures);
      return inverses;
    }

    /// A chain of springs whose joints are tied to the ground with some
    /// relative @p stiffness. The last @p n_pressures unknowns each hold the
    /// length of one spring. Their rows have another unit.
    Entries
    chain(const unsigned int n,
          const unsigned int n_pressures,
          const double       stiffness)
    {
      Entries            entries;
      const unsigned int m = n - n_pressures;
      for (unsigned int i = 0; i < m; ++i)
        {
          entries.push_back({i, i, 1e9 * stiffness});
          if (i > 0)
            entries.insert(entries.end(),
                           {{i, i, 1e9},
                            {i - 1, i - 1, 1e9},
                            {i, i - 1, -1e9},
                            {i - 1, i, -1e9}});
        }
      for (unsigned int p = 0; p < n_pressures; ++p)
        entries.insert(entries.end(),
                       {{m + p, 2 * p, 1e-7},
                        {m + p, 2 * p + 1, -1e-7},
                        {2 * p, m + p, 1e9},
                        {2 * p + 1, m + p, -1e9}});
      return entries;
    }
  } // namespace

  TEST(PatchSolvers, SolveSaddlePointProblemsOfAnySize)
  {
    for (const unsigned int n : {1, 2, 7, 16, 21, 33, 85, 130, 210})
      {
        const Entries       entries  = saddle_point_matrix(n);
        const DenseInverses inverses = invert(entries, n);
        const SparseFactors lu(n, entries, true);
        EXPECT_LT(
          error_of(entries, n, [&](double *x) { inverses.solve(1, x); }),
          inverses.is_compact(1) ? 1e-2 : 1e-5 * n)
          << n;
        EXPECT_LT(error_of(entries, n, [&](double *x) { lu.solve(x); }), 1e-10)
          << n;
      }
  }

  TEST(PatchSolvers, OnlyAWellConditionedMatrixGetsACompactInverse)
  {
    for (const unsigned int n : {3, 8, 17, 62, 85, 210})
      for (const bool is_loose : {false, true})
        {
          SCOPED_TRACE(n);
          Entries             entries  = chain(n, n / 4, is_loose ? 1e-5 : 0.5);
          const DenseInverses inverses = invert(entries, n, n / 4);
          EXPECT_EQ(inverses.is_compact(1), !is_loose);
          EXPECT_EQ(inverses.memory_consumption() < 0.8 * sizeof(float) * n * n,
                    !is_loose && n >= 8);

          const double bound = is_loose ? 0.1 : 1e-3;
          EXPECT_LT(
            error_of(entries, n, [&](double *x) { inverses.solve(1, x); }),
            bound);

          // In the transpose it is the pressures that have that other unit.
          for (auto &entry : entries)
            entry = {entry.column,
                     entry.row,
                     entry.value * (entry.row >= n - n / 4 ? 1e16 : 1)};
          EXPECT_LT(error_of(entries,
                             n,
                             [&](double *x) {
                               inverses.solve_transposed(1, x);
                               std::for_each(x + n - n / 4,
                                             x + n,
                                             [](double &p) { p *= 1e-16; });
                             }),
                    bound);
        }
  }

  TEST(PatchSolvers, AnUndeterminedUnknownStaysZero)
  {
    double x[3] = {4, 0, 3};
    invert({{0, 0, 2}, {0, 2, 2}, {2, 2, 3}}, 3).solve(1, x);
    EXPECT_NEAR(x[0], 1, 1e-6);
    EXPECT_EQ(x[1], 0);
    EXPECT_NEAR(x[2], 1, 1e-6);
  }

  TEST(PatchSolvers, IncompleteFactorsAreExactOnlyWithoutFill)
  {
    const unsigned int n = 12;
    Entries            entries;
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = std::max(i, 1U) - 1; j < std::min(i + 2, n); ++j)
        entries.push_back({i, j, i == j ? 3 : -1. - 0.1 * j});
    const auto error = [&] {
      const SparseFactors ilu(n, entries, false);
      return error_of(entries, n, [&](double *x) { ilu.solve(x); });
    };

    EXPECT_LT(error(), 1e-10);
    entries.push_back({0, n - 1, 1});
    EXPECT_GT(error(), 1e-5);
  }
} // namespace monofsi
