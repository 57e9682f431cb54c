#pragma once

#include <monofsi/adaptivity/corners.h>
#include <monofsi/case.h>
#include <monofsi/output/gradient.h>
#include <monofsi/solver/linear_solver.h>

namespace monofsi
{
  struct ErrorEstimate
  {
    /// The exact value of the goal less the computed one.
    double error = 0;

    /// A cell's share of that, and the part of the share that lies at Corners.
    struct Share
    {
      double whole, at_corners;
    };

    /// By owned cell.
    std::vector<Share> shares;
  };

  /// Estimates the error of a monitored value by dual-weighted residuals.
  ///
  /// The solution leaves a residual r on the *reference level*, which has each
  /// cell divided once more. If z solves the adjoint problem there, solving the
  /// flow there would change the goal by -z . r. That is nearly all of the
  /// error, but for the cells at Corners, whose share is therefore doubled.
  ///
  /// The part of z that the solution's own level can represent gets no
  /// residual. So the rest of z, times r, shows in which cells the error
  /// arises.
  template <int dim>
  class ErrorEstimator
  {
  public:
    /// For the steady state at which the finest level's equations are.
    ErrorEstimator(Discretization<dim> &discretization,
                   const Case          &input,
                   unsigned int         column);

    double
    value() const
    {
      return own_value;
    }

    /// The size that the value would have if none of its terms cancelled.
    double
    gross_value() const
    {
      return gross;
    }

    /// The first step: the adjoint on the solution's own level, with its
    /// solver.
    void
    solve_adjoint(LinearSolver<dim> &linear);

    /// The second step, once the reference level is the discretization's
    /// finest. It spoils the state of the levels below.
    ErrorEstimate
    estimate(const Corners &corners);

  private:
    /// What a vector of the reference level has beyond the level below it.
    Vector
    surplus(const Vector &fine) const;

    /// A force takes the residuals at a surface. The adjoint is smooth only
    /// with that test function subtracted, which is steeper on the reference
    /// level. This is the surplus that it has for that reason alone.
    Vector
    surplus_of(const std::vector<SidedTestFunction> &functions) const;

    /// Sums -weights . residual by cell, into each cell's first pressure.
    Vector
    by_cell(unsigned int level, Vector weights, const Vector &residual) const;

    ErrorEstimate
    share_out(const Vector  &adjoint,
              const Vector  &known_surplus,
              const Vector  &residual,
              const Corners &corners) const;

    Discretization<dim> &discretization;
    const Case          &input;
    const unsigned int   column, own, reference;
    const Step           step;

    Vector solution, gradient, adjoint;
    double own_value, gross;
  };
} // namespace monofsi
