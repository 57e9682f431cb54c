#pragma once

#include <monofsi/solver/level_matrix.h>
#include <monofsi/solver/mumps.h>

namespace monofsi
{
  /// MUMPS on a square part of a level's matrix, to which every rank may bring
  /// unknowns that it owns.
  template <int dim, typename Number>
  class SharedFactors
  {
  public:
    SharedFactors(const LevelMatrix<dim, Number> &matrix, Patch unknowns);

    /// To be called whenever the matrix has changed.
    void
    factorize();

    /// Replaces this rank's rows of a right-hand side by the solution.
    void
    solve(std::vector<double> &local);

    void
    solve_transposed(std::vector<double> &local);

    /// This rank's rows, in MUMPS's order.
    const Patch unknowns;
    Mumps       mumps;

    /// By offset: the unknown's place in MUMPS's order, or -1.
    std::vector<int> columns;

  private:
    const LevelMatrix<dim, Number> &matrix;
    std::vector<unsigned int>       pinned_rows;
  };

  /// MUMPS on the Jacobian of one level, without its prescribed unknowns and
  /// with the solid's velocity eliminated.
  template <int dim>
  struct DirectSolver
  {
    explicit DirectSolver(const Equations<dim> &equations);

    /// After `matrix` has been filled, and `factors` factorised.
    void
    solve(Vector &solution, const Vector &rhs);

    void
    solve_transposed(Vector &solution, const Vector &rhs);

    std::size_t
    memory_consumption() const
    {
      return matrix.memory_consumption() + factors.mumps.memory_consumption();
    }

    LevelMatrix<dim, double>   matrix;
    SharedFactors<dim, double> factors;
  };
} // namespace monofsi
