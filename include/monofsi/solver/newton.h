#pragma once

#include <monofsi/base/solver_counts.h>
#include <monofsi/solver/field_norms.h>
#include <monofsi/solver/gmres.h>
#include <monofsi/solver/preconditioner.h>

#include <optional>

namespace monofsi
{
  /// Newton's method on one level at a time.
  ///
  /// It never looks at the residual r itself, whose rows have no common unit,
  /// but at z = -M^-1 r, where M is the preconditioner. That one vector is the
  /// estimate of the error, the measure for the line search, and the
  /// right-hand side of GMRES.
  template <int dim>
  class Newton
  {
  public:
    Newton(const Discretization<dim> &discretization,
           const SolverSettings      &settings,
           SolverCounts              &counts);

    /// Solves the equations of a level, whose step is set, from the guess in
    /// @p y, and leaves them at the solution. Throws a SolverError if it
    /// cannot, and @p y is then of no use.
    void
    solve(unsigned int level, State &y, double tolerance, bool print_rows);

    /// Solves J x = @p rhs with the Jacobian at the last solution, until the
    /// error has fallen by @p reduction. Returns false if it has not.
    bool
    solve_linearized(Vector &x, const Vector &rhs, double reduction);

    /// The bytes of the preconditioner on this rank, once a solve has begun.
    std::size_t
    memory_consumption() const
    {
      return preconditioner->memory_consumption();
    }

    /// Of the last solution.
    double least_jacobian = 1;

    /// Called before each linear solve with its level, the number of the
    /// iteration and the right-hand side.
    std::function<void(unsigned int, unsigned int, const Vector &)> observer;

  private:
    /// An iterate with what is known of it.
    struct Point
    {
      Vector y;

      /// What satisfies the constraints, minus the residual that then remains
      /// to first order, and the preconditioner's answer to that.
      Vector lift, rhs, z;

      /// Of y, of lift + z, and of their sum.
      PerField sizes, errors, corrected_sizes;

      void
      swap(Point &other)
      {
        y.swap(other.y);
        lift.swap(other.lift);
        rhs.swap(other.rhs);
        z.swap(other.z);
        std::swap(sizes, other.sizes);
        std::swap(errors, other.errors);
        std::swap(corrected_sizes, other.corrected_sizes);
      }
    };

    void
    move_to_level(unsigned int new_level);

    /// Returns false if a cell is inverted.
    bool
    evaluate(Point &point);

    void
    estimate_error(Point &point);

    void
    rebuild_preconditioner();

    /// Computes `update`. Returns false if GMRES failed.
    bool
    solve_linear_system(double        tolerance,
                        bool          careful,
                        unsigned int &iterations);

    /// Returns the step length with which `trial` is better than `current`,
    /// or zero.
    double
    line_search(double tolerance);

    /// A preconditioner that has broken down can hide any error. So the last
    /// word is the true residual's, if only roughly.
    void
    confirm(double tolerance);

    [[noreturn]] void
    fail(const std::string &reason);

    const Discretization<dim>            &discretization;
    const SolverSettings                 &settings;
    const std::unique_ptr<Preconditioner> preconditioner;
    Gmres                                 gmres;

    /// The work on coarser levels is counted apart, and dropped.
    SolverCounts &finest_counts, coarse_counts, *counts = nullptr;

    unsigned int                   level     = 0;
    Equations<dim>                *equations = nullptr;
    std::optional<FieldNorms<dim>> norms;
    Point                          current, trial;
    Vector                         update, product;

    /// What tells when the preconditioner should be rebuilt.
    struct Age
    {
      Step         step; ///< For which it was built.
      bool         usable   = false;
      bool         fresh    = false; ///< Whether built at the current iterate.
      double       log_rate = 0;     ///< Of GMRES, when it was fresh.
      double       lost_iterations = 0; ///< Against that rate.
      unsigned int n_solves        = 0; ///< Begun since it was built.
    } age;

    /// The number of time steps that a preconditioner is expected to last.
    double lifetime = 20;

    double last_rate      = 1;
    bool   may_strengthen = true;

    /// GMRES's shortcuts assume that the cycle converges by itself. Where they
    /// have failed, they rest for so many solves.
    unsigned int careful_solves = 0;
  };
} // namespace monofsi
