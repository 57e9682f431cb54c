#include <monofsi/base/parallel.h>
#include <monofsi/solver/diagnostics.h>
#include <monofsi/solver/whole_jacobian.h>

#include <Eigen/SparseCore>
#include <fmt/core.h>

#include <numeric>

namespace monofsi
{
  namespace
  {
    /// This rank's rows, with repeated entries summed.
    Eigen::SparseMatrix<double>
    summed(const Mumps::Entries &e, const int size)
    {
      std::vector<Eigen::Triplet<double>> triplets;
      for (std::size_t k = 0; k < e.values.size(); ++k)
        if (e.values[k] != 0)
          triplets.emplace_back(e.rows[k] - 1, e.columns[k] - 1, e.values[k]);
      Eigen::SparseMatrix<double> matrix(size, size);
      matrix.setFromTriplets(triplets.begin(), triplets.end());
      return matrix;
    }

    /// Hager's ascent to the column of the inverse with the largest 1-norm.
    double
    inverse_one_norm(Mumps &mumps, const std::size_t n_local, const int size)
    {
      double              estimate = 0;
      std::vector<double> x(n_local, 1. / size);
      for (unsigned int iteration = 0; iteration < 5; ++iteration)
        {
          mumps.solve(x);
          double norm = 0;
          for (double &entry : x)
            {
              norm += std::abs(entry);
              entry = entry < 0 ? -1 : 1;
            }
          norm = parallel::sum(norm);
          if (norm <= estimate)
            break;
          estimate = norm;

          mumps.solve_transposed(x);
          const std::vector<double> slopes = parallel::concatenate(x);
          const auto                steepest =
            std::max_element(slopes.begin(),
                             slopes.end(),
                             [](double a, double b) {
                               return std::abs(a) < std::abs(b);
                             }) -
            slopes.begin();
          for (unsigned int i = 0; i < n_local; ++i)
            x[i] = mumps.first_row() + i == steepest ? 1 : 0;
        }
      return estimate;
    }
  } // namespace

  template <int dim>
  ConditionNumbers
  estimate_condition_numbers(const Equations<dim> &equations, const Vector &rhs)
  {
    WholeJacobian<dim> system(equations, rhs);
    const int size = static_cast<int>(parallel::sum(system.rhs.size()));

    std::vector<double> column_sums(size);
    Eigen::RowVectorXd::Map(column_sums.data(), size) =
      Eigen::RowVectorXd::Ones(size) *
      summed(system.mumps().entries, size).cwiseAbs();
    parallel::sum(column_sums);

    system.mumps().factorize();
    const auto [first, second] =
      system.mumps().solve_with_condition_numbers(system.rhs);
    return {first,
            second,
            *std::max_element(column_sums.begin(), column_sums.end()) *
              inverse_one_norm(system.mumps(), system.rhs.size(), size)};
  }

  template <int dim>
  std::pair<std::string, std::string>
  to_matrix_market(const Equations<dim> &equations, const Vector &rhs)
  {
    WholeJacobian<dim> system(equations, rhs);
    const int size = static_cast<int>(parallel::sum(system.rhs.size()));
    const Eigen::SparseMatrix<double> rows =
      summed(system.mumps().entries, size);

    std::vector<double> entries;
    for (int j = 0; j < size; ++j)
      for (Eigen::SparseMatrix<double>::InnerIterator a(rows, j); a; ++a)
        entries.insert(entries.end(),
                       {static_cast<double>(a.row() + 1), j + 1., a.value()});
    entries                           = parallel::concatenate(entries);
    const std::vector<double> all_rhs = parallel::concatenate(system.rhs);
    if (parallel::rank() != 0)
      return {};

    std::string matrix =
      fmt::format("%%MatrixMarket matrix coordinate real general\n{} {} {}\n",
                  size,
                  size,
                  entries.size() / 3);
    for (std::size_t k = 0; k < entries.size(); k += 3)
      matrix += fmt::format(
        "{:.0f} {:.0f} {:.17g}\n", entries[k], entries[k + 1], entries[k + 2]);

    std::string residual =
      fmt::format("%%MatrixMarket matrix array real general\n{} 1\n", size);
    for (const double entry : all_rhs)
      residual += fmt::format("{:.17g}\n", -entry);
    return {matrix, residual};
  }

  template ConditionNumbers
  estimate_condition_numbers(const Equations<2> &, const Vector &);
  template ConditionNumbers
  estimate_condition_numbers(const Equations<3> &, const Vector &);
  template std::pair<std::string, std::string>
  to_matrix_market(const Equations<2> &, const Vector &);
  template std::pair<std::string, std::string>
  to_matrix_market(const Equations<3> &, const Vector &);
} // namespace monofsi
