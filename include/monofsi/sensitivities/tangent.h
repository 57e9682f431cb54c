#pragma once

#include <monofsi/base/difference_quotient.h>
#include <monofsi/sensitivities/varied_equations.h>
#include <monofsi/solver/linear_solver.h>

namespace monofsi
{
  /// The size of each field of a @p vector. A field that is zero gets a small
  /// size that follows from the others, unless all are zero.
  template <int dim>
  PerField
  field_sizes(const Level<dim> &level, const Vector &vector);

  /// Finds the derivative dy/dc of the solution of a SteadyProblem by a
  /// constant c.
  ///
  /// The constraints give the derivative l of the prescribed unknowns.
  /// Differentiating the other equations, F(y, c) = 0, then gives
  ///
  ///     J (dy/dc - l) = -dF/dc - J l,
  ///
  /// with the exact Jacobian J. Laws and conditions compute with plain numbers,
  /// so l and dF/dc are each a DifferenceQuotient. They are summed over the
  /// parameters that c enters, since each parameter needs a step of its own.
  template <int dim>
  class Tangent
  {
  public:
    /// The @p equations, which are those of the @p linear solver, must be at
    /// the solution of the @p problem.
    Tangent(const SteadyProblem  &problem,
            const Equations<dim> &equations,
            LinearSolver<dim>    &linear,
            VariedEquations<dim> &varied);

    /// @p inflation_slope is the derivative of Iterate::inflation, or null.
    /// Throws NoDerivative if the equations are not smooth at the solution.
    Vector
    find(const Variation &variation, const Vector *inflation_slope);

  private:
    /// Rows of one kind have one unit. The kinds are those of the fields, and
    /// the momentum of solids.
    static constexpr unsigned int n_kinds = all_fields.size() + 1;

    unsigned int
    kind_of_row(unsigned int row) const;

    /// The greatest entry of a residual in each kind of row.
    std::array<double, n_kinds>
    largest_rows(const Vector &residual) const;

    /// The same for the residual that errors of these @p sizes leave.
    std::array<double, n_kinds>
    row_sizes_for(const PerField &sizes) const;

    /// A quotient of the residual along a @p direction. If it has @p
    /// with_constraints, the residual is followed by the unknowns, after the
    /// prescribed values have been imposed on them.
    DifferenceQuotient
    quotient_along(const Variation &variation,
                   const Direction &direction,
                   bool             with_constraints) const;

    /// The greatest of the fields' sizes in a @p vector, each over its scale.
    double
    relative_size(const Vector &vector) const;

    /// Solves J x = rhs, where x may be of any size.
    Vector
    solve(const Vector &rhs);

    /// Throws NoDerivative if the residual has a kink in the direction of the
    /// @p slope. The Jacobian is then that of one side only.
    void
    check_for_kink(const Variation &variation, const Vector &slope) const;

    const SteadyProblem  &problem;
    const Equations<dim> &equations;
    const Level<dim>     &level;
    LinearSolver<dim>    &linear;
    VariedEquations<dim> &varied;

    /// The sizes of the solution's fields, none of which is zero, and those of
    /// the terms in each kind of row.
    PerField                    scales;
    std::array<double, n_kinds> row_sizes;
  };
} // namespace monofsi
