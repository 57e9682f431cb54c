#pragma once

#include <monofsi/discretization/discretization.h>
#include <monofsi/solver/settings.h>

namespace monofsi
{
  /// An approximate inverse of a level's assembled Jacobian. It maps residuals
  /// to admissible updates.
  class Preconditioner
  {
  public:
    virtual ~Preconditioner() = default;

    /// Builds it for a level's equations at their present state.
    virtual void
    rebuild(unsigned int level) = 0;

    virtual void
    vmult(Vector &update, const Vector &residual) = 0;

    /// The transpose, for the adjoint problem. It maps the gradient of a
    /// function to weights for the equations.
    virtual void
    Tvmult(Vector &weights, const Vector &gradient) = 0;

    /// Whether the level has a coarser stand-in that is no level of the
    /// Discretization. vmult_roughly() then solves on that alone.
    virtual bool
    has_rough_form() const
    {
      return false;
    }

    virtual void
    vmult_roughly(Vector &update, const Vector &residual)
    {
      vmult(update, residual);
    }

    /// What a rebuild costs, roughly, in applications. A fixed figure rather
    /// than a timed one keeps runs repeatable.
    virtual double
    rebuild_cost() const = 0;

    /// The bytes of this rank's matrices and factors.
    virtual std::size_t
    memory_consumption() const = 0;

    /// Whether it solves with the assembled matrix to rounding.
    virtual bool
    is_exact() const = 0;

    /// Tells that the flow is hard to solve for, so that a coarse level is a
    /// poor stand-in for a fine one.
    virtual void
    expect_trouble()
    {}

    /// Whether strengthen() has anything to offer.
    virtual bool
    may_strengthen() const
    {
      return false;
    }

    /// Makes it slower and safer, from the next rebuild on.
    virtual void
    strengthen()
    {}
  };

  template <int dim>
  std::unique_ptr<Preconditioner>
  make_direct_preconditioner(const Discretization<dim> &discretization);

  /// One V-cycle.
  template <int dim>
  std::unique_ptr<Preconditioner>
  make_multigrid_preconditioner(Discretization<dim>     &discretization,
                                const MultigridSettings &settings);

  /// Extends a preconditioner to the few equations that couple a whole outlet
  /// or chamber, and so fit into no sparse matrix. Each of them determines one
  /// pressure. We compute the solution's response to that pressure, its *mode*,
  /// whenever the preconditioner is rebuilt. Each application then adds the
  /// modes in the amounts that satisfy those equations.
  template <int dim>
  std::unique_ptr<Preconditioner>
  with_global_correction(const Discretization<dim>      &discretization,
                         std::unique_ptr<Preconditioner> sparse_part);
} // namespace monofsi
