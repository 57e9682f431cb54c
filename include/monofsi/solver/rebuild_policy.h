#pragma once

#include <monofsi/physics/step.h>

namespace monofsi
{
  /// Decides when the preconditioner is built anew. An old one costs
  /// iterations but never accuracy, since GMRES applies the present Jacobian.
  /// So the rule is one of thrift: rebuild once the old one has lost as many
  /// iterations as a rebuild costs.
  class RebuildPolicy
  {
  public:
    /// Without @p reuse, it is rebuilt at every iterate.
    explicit RebuildPolicy(bool reuse);

    /// Whether to rebuild now, at a @p cost in applications.
    bool
    is_due(double cost) const;

    /// Whether it was built at the present iterate.
    bool
    is_fresh() const
    {
      return fresh;
    }

    /// The most iterations that an old one is given for a @p reduction.
    double
    patience(double reduction, double cost) const;

    /// Asks for a rebuild before the next use.
    void
    discard();

    void
    note_rebuild(const Step &step, double cost);

    /// A steady state or a time step begins.
    void
    note_problem(const Step &step);

    /// GMRES has taken so many @p iterations for a @p reduction.
    void
    note_solve(unsigned int iterations, double reduction);

    /// Newton has moved on. A step that is @p large changes the Jacobian too
    /// much for the old preconditioner.
    void
    note_step(bool large);

  private:
    /// The logarithm of the best rate that it has reached.
    double
    best_log_rate() const;

    bool reuse;
    bool usable = false, fresh = false;

    // Since the last rebuild.
    double       velocity_factor = 0;
    double       log_rate        = 0;
    double       lost_iterations = 0; ///< Against the best rate.
    unsigned int n_problems      = 0;

    /// The number of time steps that a preconditioner is expected to last.
    double lifetime;
  };
} // namespace monofsi
