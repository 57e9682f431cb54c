#pragma once

#include <monofsi/adaptivity/corners.h>
#include <monofsi/adaptivity/data_errors.h>
#include <monofsi/case.h>
#include <monofsi/output/gradient.h>
#include <monofsi/solver/linear_solver.h>

namespace monofsi
{
  struct ErrorEstimate
  {
    /// The exact value of the goal less the computed one, as far as residuals
    /// show it.
    double error = 0;

    /// What data that jump inside the cells may add to that, with either sign,
    /// and the parameter that adds the most; see DataErrors.
    double      data_error = 0;
    std::string rough_parameter;

    /// A cell's share of these.
    struct Share
    {
      /// The part away from Corners, and the factor by which a division lowers
      /// it.
      double smooth, gain;

      /// The same for the part at Corners.
      double singular, corner_gain;

      /// The part of `data_error`, which a division lowers by `data_gain`.
      double of_data;
    };
    static constexpr double data_gain = 2;

    /// By owned cell.
    std::vector<Share> shares;

    std::shared_ptr<const Corners> corners;
  };

  /// Estimates the error of a monitored value by dual-weighted residuals.
  ///
  /// The solution leaves a residual r on the *reference level*, which has each
  /// cell divided once more. If z solves the adjoint problem there, solving the
  /// flow there would change the goal by -z . r. The part of z that the
  /// solution's own level can represent gets no residual. So the rest of z,
  /// times r, shows in which cells that change arises.
  ///
  /// Each cell's share is then raised by what still finer levels would add.
  /// That is little, except at Corners, where it doubles the share or more.
  /// Data that jump inside the cells get an estimate of their own.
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

    /// What the value might change by if all fields changed by their own size.
    double
    gross_value() const
    {
      return gross;
    }

    /// The first step: the adjoint on the solution's own level, with its
    /// solver, and the DataErrors that follow from it.
    void
    solve_adjoint(LinearSolver<dim> &linear);

    /// The second step, once the reference level is the discretization's
    /// finest. It spoils the state of the levels below.
    ErrorEstimate
    estimate();

  private:
    /// What a vector of the reference level has beyond the level below it.
    Vector
    surplus(const Vector &fine) const;

    /// A force takes the residuals at a surface. The adjoint is smooth only
    /// with that test function subtracted, which is steeper on the reference
    /// level. This is the surplus that it has for that reason alone.
    Vector
    surplus_of(const ForceRule &rule) const;

    /// Sums -weights . residual by cell, into each cell's first pressure.
    Vector
    by_cell(unsigned int level, Vector weights, const Vector &residual) const;

    /// Gives the cells at the rim of a force's surface what is @p missing
    /// from the sum of all shares. That comes from the stress there, which no
    /// residual shows.
    void
    complete_at_rim(const ForceRule &rule,
                    double           missing,
                    Vector          &shares) const;

    /// From the shares of the cells of both levels.
    ErrorEstimate
    add_up(Vector           own_shares,
           const Vector    &fine_shares,
           const ForceRule &rule) const;

    Discretization<dim> &discretization;
    const Case          &input;
    const unsigned int   column, own, reference;
    const Step           step;

    Vector solution, gradient, adjoint;
    double own_value, gross;

    const std::shared_ptr<const Corners> corners;
    DataErrors                           data_errors;
  };
} // namespace monofsi
