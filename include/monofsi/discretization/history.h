#pragma once

#include <monofsi/discretization/state.h>
#include <monofsi/discretization/time_settings.h>

#include <deque>

namespace monofsi
{
  /// The last few states of a run, which is all that its future depends on. It
  /// turns them into the next Step of a time scheme.
  class History
  {
  public:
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

    /// Empty, and good only to be assigned to.
    History() = default;

    /// Starts from one state. Crank-Nicolson would carry any contradiction in
    /// that state along as a zigzag. So the first steps are short ones by
    /// backward Euler, which forgets it, and three by BDF2 follow, which forget
    /// Euler's own error.
    History(const State &state, double time, Mismatch mismatch);

    /// As a checkpoint has stored it.
    History(std::deque<Entry> entries,
            unsigned int      start_steps_left,
            double            step_limit);

    void
    add(const State &state, const Step &step);

    /// The number of states, which is at most three.
    unsigned int
    size() const
    {
      return entries.size();
    }

    /// The state of so many steps ago.
    const Entry &
    operator[](const unsigned int age) const
    {
      return entries[age];
    }

    double
    time() const
    {
      return entries.front().time;
    }

    unsigned int
    start_steps_left() const
    {
      return n_start_steps;
    }

    bool
    needs_euler_step() const;

    /// Whether the steps are still those of a start from a wrong position.
    bool
    mends_position() const;

    /// The longest step that is expected to work; zero for no limit.
    double
    step_limit() const
    {
      return longest_step;
    }

    void
    set_step_limit(const double limit)
    {
      longest_step = limit;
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

  private:
    /// The latest first.
    std::deque<Entry> entries;
    unsigned int      n_start_steps = 0;
    double            longest_step  = 0;
  };
} // namespace monofsi
