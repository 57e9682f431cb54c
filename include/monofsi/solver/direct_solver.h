#pragma once

#include <monofsi/solver/level_matrix.h>
#include <monofsi/solver/mumps.h>

namespace monofsi
{
  /// MUMPS on the Jacobian of one level, without its prescribed unknowns and
  /// with the solid's velocity eliminated.
  template <int dim>
  class DirectSolver
  {
  public:
    explicit DirectSolver(const Equations<dim> &equations);

    /// To be called after filling `matrix`.
    void
    factorize();

    void
    solve(Vector &solution, const Vector &rhs);

    std::size_t
    memory_consumption() const
    {
      return matrix.memory_consumption() + mumps.memory_consumption();
    }

    LevelMatrix<dim, double> matrix;

    /// This rank's rows, in MUMPS's order.
    const Patch unknowns;
    Mumps       mumps;

    /// By offset: the unknown's place in MUMPS's order, or -1.
    std::vector<int> columns;

  private:
    std::vector<unsigned int> pinned_rows;
  };
} // namespace monofsi
