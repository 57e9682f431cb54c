#pragma once

namespace monofsi
{
  /// Holds back Newton's steps towards a fast steady flow, by giving the
  /// Jacobian the inertia of a step in time; see Step::pseudo_rate.
  ///
  /// A shortened Newton step keeps its direction, and far from the solution
  /// that is often useless. A step in time follows the flow's own way to rest.
  /// The steps are made as long as the linearisation stays good, until they are
  /// Newton's again.
  class PseudoTime
  {
  public:
    /// One over the step, or zero if nothing is held back.
    double
    rate() const
    {
      return present_rate;
    }

    bool
    has_begun() const
    {
      return flush_rate > 0;
    }

    /// Whether it has taken so many steps that the flow counts as hard.
    bool
    is_long() const;

    /// Newton's own step has failed in a flow that crosses the whole mesh
    /// @p flushes times per unit of time.
    void
    hold_back(double flushes);

    /// No part of a step was any good. Shortens the next, unless it is very
    /// short already.
    bool
    shorten();

    /// After a step whose linearisation was off by a share @p nonlinearity of
    /// it.
    void
    adapt(double nonlinearity);

    void
    release()
    {
      present_rate = 0;
    }

  private:
    double       present_rate = 0, flush_rate = 0;
    unsigned int n_steps = 0;
  };
} // namespace monofsi
