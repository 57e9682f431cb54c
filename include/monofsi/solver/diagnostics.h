#pragma once

#include <monofsi/discretization/equations.h>

#include <filesystem>

namespace monofsi
{
  struct ConditionNumbers
  {
    /// MUMPS's two, which belong to the matrix and the right-hand side.
    double mumps_1, mumps_2;

    /// A lower bound for the matrix's own, in the 1-norm.
    double one_norm;
  };

  /// Of the WholeJacobian at the equations' present state. It costs a
  /// factorisation.
  template <int dim>
  ConditionNumbers
  estimate_condition_numbers(const Equations<dim> &equations,
                             const Vector         &rhs);

  /// The same matrix and the residual as the text of two Matrix Market files,
  /// on rank 0.
  template <int dim>
  std::pair<std::string, std::string>
  to_matrix_market(const Equations<dim> &equations, const Vector &rhs);
} // namespace monofsi
