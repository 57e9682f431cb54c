#include <monofsi/base/timer.h>
#include <monofsi/solver/direct_solver.h>
#include <monofsi/solver/preconditioner.h>

namespace monofsi
{
  template <int dim>
  DirectSolver<dim>::DirectSolver(const Equations<dim> &equations)
    : matrix(equations)
    , unknowns(matrix.access.owned_unknowns())
    , mumps(unknowns.size(dim))
    , columns(equations.level.solid.size(), -1)
  {
    matrix.number_columns(unknowns, mumps.first_row(), columns);

    Vector numbers = equations.level.make_vector();
    std::copy(columns.begin(), columns.end(), numbers.begin());
    import_ghosts(numbers);
    for (unsigned int i = 0; i < columns.size(); ++i)
      columns[i] = static_cast<int>(numbers.local_element(i));

    for (const unsigned int offset : equations.chambers().pinned_pressures())
      pinned_rows.push_back(columns[offset] - mumps.first_row());
  }

  template <int dim>
  void
  DirectSolver<dim>::factorize()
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
    mumps.factorize();
  }

  template <int dim>
  void
  DirectSolver<dim>::solve(Vector &solution, const Vector &rhs)
  {
    const Timer         timer("direct_solves");
    std::vector<double> local(unknowns.size(dim));
    matrix.access.gather(unknowns, rhs.begin(), local.data());
    for (const unsigned int row : pinned_rows)
      local[row] = 0;

    mumps.solve(local);
    solution = 0;
    matrix.access.add(unknowns, local.data(), 1, solution.begin());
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
        solver->factorize();
      }

      void
      vmult(Vector &update, const Vector &residual) override
      {
        solver->solve(update, residual);
      }

      double
      rebuild_cost() const override
      {
        return dim == 2 ? 20 : 60;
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

  template class DirectSolver<2>;
  template class DirectSolver<3>;
  template std::unique_ptr<Preconditioner>
  make_direct_preconditioner(const Discretization<2> &);
  template std::unique_ptr<Preconditioner>
  make_direct_preconditioner(const Discretization<3> &);
} // namespace monofsi
