#include <monofsi/base/timer.h>
#include <monofsi/solver/direct_solver.h>
#include <monofsi/solver/preconditioner.h>
#include <monofsi/solver/unknown_sizes.h>

namespace monofsi
{
  template <int dim, typename Number>
  SharedFactors<dim, Number>::SharedFactors(
    const LevelMatrix<dim, Number> &matrix, Patch own_unknowns)
    : unknowns(std::move(own_unknowns))
    , mumps(unknowns.size(dim))
    , columns(matrix.equations.level.n_entries(), -1)
    , matrix(matrix)
  {
    const Equations<dim> &equations = matrix.equations;
    matrix.number_columns(unknowns, mumps.first_row(), columns);

    Vector numbers = equations.level.make_vector();
    std::copy(columns.begin(), columns.end(), numbers.begin());
    import_ghosts(numbers);
    for (unsigned int i = 0; i < columns.size(); ++i)
      columns[i] = static_cast<int>(numbers.local_element(i));

    // A chamber's pressure has no level only if all of it is among the
    // unknowns.
    for (const unsigned int offset : equations.chambers().pinned_pressures(
           [&](const unsigned int pressure) { return columns[pressure] >= 0; }))
      pinned_rows.push_back(columns[offset] - mumps.first_row());
  }

  template <int dim, typename Number>
  void
  SharedFactors<dim, Number>::factorize()
  {
    const Timer     timer("factorization");
    Mumps::Entries &entries    = mumps.entries;
    const bool      first_time = entries.values.empty();
    const int       first      = mumps.first_row() + 1;

    entries.values.clear();
    const auto add = [&](const int row, const int column, const double value) {
      entries.values.push_back(value);
      if (first_time)
        {
          entries.rows.push_back(first + row);
          entries.columns.push_back(1 + column);
        }
    };

    matrix.extract(
      unknowns, columns, [&](unsigned row, int column, double value) {
        if (std::count(pinned_rows.begin(), pinned_rows.end(), row) == 0)
          add(row, column, value);
      });
    for (const int row : pinned_rows)
      add(row, mumps.first_row() + row, 1);
    mumps.factorize(unknown_sizes(matrix.equations, unknowns));
  }

  template <int dim, typename Number>
  void
  SharedFactors<dim, Number>::solve(std::vector<double> &local)
  {
    const Timer timer("direct_solves");
    for (const unsigned int row : pinned_rows)
      local[row] = 0;
    mumps.solve(local);
  }

  template <int dim, typename Number>
  void
  SharedFactors<dim, Number>::solve_transposed(std::vector<double> &local)
  {
    const Timer timer("direct_solves");
    mumps.solve_transposed(local);
    for (const unsigned int row : pinned_rows)
      local[row] = 0;
  }

  template <int dim>
  DirectSolver<dim>::DirectSolver(const Equations<dim> &equations)
    : matrix(equations)
    , factors(matrix, matrix.access().owned_unknowns())
  {}

  template <int dim>
  void
  DirectSolver<dim>::solve(Vector &solution, const Vector &rhs)
  {
    std::vector<double> local(factors.unknowns.size(dim));
    matrix.access().gather(factors.unknowns, rhs.begin(), local.data());
    factors.solve(local);
    solution = 0;
    matrix.access().add(factors.unknowns, local.data(), 1, solution.begin());
  }

  template <int dim>
  void
  DirectSolver<dim>::solve_transposed(Vector &solution, const Vector &rhs)
  {
    std::vector<double> local(factors.unknowns.size(dim));
    matrix.access().gather_columns(factors.unknowns, rhs.begin(), local.data());
    factors.solve_transposed(local);
    solution = 0;
    matrix.access().add_weights(factors.unknowns,
                                local.data(),
                                solution.begin());
  }

  namespace
  {
    template <int dim>
    class DirectPreconditioner : public Preconditioner
    {
    public:
      explicit DirectPreconditioner(const Discretization<dim> &discretization)
        : discretization(discretization)
      {}

      void
      rebuild(const unsigned int level) override
      {
        if (!solver || &solver->matrix.equations != &discretization[level])
          {
            solver.reset();
            solver = std::make_unique<DirectSolver<dim>>(discretization[level]);
          }
        solver->matrix.assemble();
        solver->factors.factorize();
      }

      void
      vmult(Vector &update, const Vector &residual) override
      {
        solver->solve(update, residual);
      }

      void
      Tvmult(Vector &weights, const Vector &gradient) override
      {
        solver->solve_transposed(weights, gradient);
      }

      double
      rebuild_cost() const override
      {
        return dim == 2 ? 20 : 60;
      }

      bool
      is_exact() const override
      {
        return true;
      }

      std::size_t
      memory_consumption() const override
      {
        return solver->memory_consumption();
      }

    private:
      const Discretization<dim>         &discretization;
      std::unique_ptr<DirectSolver<dim>> solver;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Preconditioner>
  make_direct_preconditioner(const Discretization<dim> &discretization)
  {
    return std::make_unique<DirectPreconditioner<dim>>(discretization);
  }

  template class SharedFactors<2, float>;
  template class SharedFactors<2, double>;
  template class SharedFactors<3, float>;
  template class SharedFactors<3, double>;
  template struct DirectSolver<2>;
  template struct DirectSolver<3>;
  template std::unique_ptr<Preconditioner>
  make_direct_preconditioner(const Discretization<2> &);
  template std::unique_ptr<Preconditioner>
  make_direct_preconditioner(const Discretization<3> &);
} // namespace monofsi
