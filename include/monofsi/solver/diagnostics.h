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

  /// Writes the same matrix and the residual as two Matrix Market files.
  template <int dim>
  void
  export_matrix(const Equations<dim>        &equations,
                const Vector                &rhs,
                const std::filesystem::path &matrix_file,
                const std::filesystem::path &residual_file);
} // namespace monofsi
