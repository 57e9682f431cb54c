#pragma once

#include <monofsi/solver/direct_solver.h>

namespace monofsi
{
  /// Newton's linear system as one sparse matrix, without prescribed unknowns
  /// and the solid's velocity. Unlike the matrices that precondition, it has
  /// every term: those of the stabilisation, of Windkessels, of moving inlets
  /// and of closed chambers.
  template <int dim>
  class WholeJacobian
  {
  public:
    /// At the equations' present state.
    WholeJacobian(const Equations<dim> &equations, const Vector &rhs);

    /// Holds this rank's entries, and can factorise them.
    Mumps &
    mumps()
    {
      return solver.factors.mumps;
    }

    /// This rank's rows of the right-hand side.
    std::vector<double> rhs;

  private:
    /// The row counts from this rank's first, and the column from zero.
    void
    add(int row, int column, double value);

    std::vector<double>
    rows_of(const Vector &vector) const;

    void
    add_cells();

    /// The unknowns of outlets and inlets act through a flow rate, which no
    /// cell knows. What their columns lack comes from the Jacobian's product.
    void
    add_openings();

    /// Puts a chamber's equation in the place of one of its mass balances. That
    /// balance is subtracted from the others, which removes the source that
    /// they all share.
    void
    add_chamber(unsigned int chamber, const Vector &whole_rhs);

    const Equations<dim> &equations;
    const Level<dim>     &level;
    DirectSolver<dim>     solver;

    /// By this rank's columns of the openings: what the chambers' equations
    /// lack.
    std::map<int, std::vector<double>> chamber_changes;
  };
} // namespace monofsi
