#pragma once

#include <monofsi/base/parameters.h>
#include <monofsi/discretization/state.h>

#include <deque>

namespace monofsi
{
  /// `subsection Time`.
  struct TimeSettings
  {
    explicit TimeSettings(const Section &section);

    enum class Scheme
    {
      steady,
      crank_nicolson,
      bdf2,
      backward_euler
    };

    enum class Start
    {
      initial_velocity,
      steady_state,
      checkpoint
    };

    bool
    steady() const
    {
      return scheme == Scheme::steady;
    }

    /// The next multiple of the step after @p time, or the end.
    double
    next_time(double time) const;

    bool
    has_ended(double time) const;

    Section               section;
    Scheme                scheme;
    double                step, end, theta;
    std::optional<double> error_tolerance;
    Start                 start;
    std::filesystem::path start_from;
  };

  /// The last few states of a run, which is all that its future depends on.
  struct History
  {
    using Scheme = TimeSettings::Scheme;

    struct Entry
    {
      State  state;
      double time;

      /// The time to which the state's pressure belongs.
      double balance_time;
    };

    /// What in a starting state may contradict the constraints.
    enum class Mismatch
    {
      velocity, ///< One step by backward Euler mends it.
      position  ///< One step mends it, and a second the velocity of that step.
    };

    /// Starts from one state, with short steps: first by backward Euler, which
    /// forgets whatever in that state contradicts the constraints, and then
    /// three by BDF2, which forget Euler's error. Crank-Nicolson would carry
    /// both along as a zigzag.
    void
    start(const State &state, double time, Mismatch mismatch);

    void
    add(const State &state, const Step &step);

    double
    time() const
    {
      return entries.front().time;
    }

    bool
    needs_euler_step() const
    {
      return start_steps_left > 3;
    }

    /// Whether the steps are still those of a start from a wrong position.
    bool
    mends_position() const
    {
      // Such a start has five steps, and any other four.
      const std::size_t n_taken = entries.size() - 1;
      return start_steps_left + n_taken == 5;
    }

    /// The step to @p new_time by a scheme, and the state that it starts from.
    std::pair<Step, State>
    step_to(double new_time, Scheme scheme, double theta) const;

    /// The same for the step of second order that led to the latest of three
    /// states.
    std::pair<Step, State>
    last_step() const;

    /// The polynomial through the last @p n_states states.
    Vector
    extrapolate(double new_time, unsigned int n_states) const;

    /// The latest first.
    std::deque<Entry> entries;
    unsigned int      start_steps_left = 0;

    /// The longest step that is expected to work; zero for no limit.
    double step_limit = 0;
  };

  /// The state that the materials' `Initial velocity` describes. The solid's
  /// holds on the interface.
  template <int dim>
  void
  set_initial_velocity(const Level<dim> &level, Vector &y);
} // namespace monofsi
