#pragma once

namespace monofsi
{
  /// One nonlinear problem of a run: a steady state or a time step. Every time
  /// scheme has the same form, in terms of the new state y and a known state
  /// y_past:
  ///
  ///     dy/dt = rate (y - y_past),   at   theta y + (1 - theta) y_past.
  ///
  /// For Crank-Nicolson and backward Euler y_past is the last state. BDF2 is
  /// backward Euler from a combination of the last two. A steady state has a
  /// rate of zero.
  struct Step
  {
    double time  = 0; ///< Of the new state.
    double size  = 0;
    double rate  = 0;
    double theta = 1;

    /// Multiplies all loads and boundary values; below one while they ramp.
    double load = 1;

    /// Whether this is the steady state from which a run in time starts.
    bool starts_run = false;

    /// If positive, the Jacobian gets the fluid's inertia for a time step of
    /// 1/pseudo_rate, but the residual does not. That holds back Newton's steps
    /// towards a steady state; see PseudoTime.
    double pseudo_rate = 0;

    /// The mesh's velocity at the end of the step is end_rate (d - d_origin),
    /// with the origin that State has. Crank-Nicolson's own difference quotient
    /// belongs to the middle of the step, so here that scheme uses the formula
    /// of BDF2.
    double end_rate = rate;

    /// Whether this is the search for a prestressed solid's unloaded shape. The
    /// displacement then leads from that shape to the mesh, and the fluid
    /// rests.
    bool unloads = false;

    /// This share of the prestress's pressure acts beside the loads. It carries
    /// the mesh's shape while they ramp.
    double preload = 0;

    bool
    steady() const
    {
      return rate == 0;
    }

    /// The time at which momentum balances, and to which the pressure belongs.
    double
    balance_time() const
    {
      return time - (1 - theta) * size;
    }

    /// The change in a solid's velocity per change in its displacement.
    double
    velocity_factor() const
    {
      return rate / theta;
    }
  };
} // namespace monofsi
