#include <monofsi/discretization/history.h>

#include <cmath>

namespace monofsi
{
  namespace
  {
    constexpr unsigned int n_bdf2_start_steps = 3;

    unsigned int
    n_euler_steps(const History::Mismatch mismatch)
    {
      return mismatch == History::Mismatch::position ? 2 : 1;
    }
  } // namespace

  History::History(const State   &state,
                   const double   time,
                   const Mismatch mismatch)
    : entries{{state, time, time}}
    , n_start_steps(n_euler_steps(mismatch) + n_bdf2_start_steps)
  {}

  History::History(std::deque<Entry>  entries,
                   const unsigned int start_steps_left,
                   const double       step_limit)
    : entries(std::move(entries))
    , n_start_steps(start_steps_left)
    , longest_step(step_limit)
  {}

  bool
  History::needs_euler_step() const
  {
    return n_start_steps > n_bdf2_start_steps;
  }

  bool
  History::mends_position() const
  {
    const unsigned int n_taken = size() - 1;
    return n_start_steps + n_taken ==
           n_euler_steps(Mismatch::position) + n_bdf2_start_steps;
  }

  void
  History::add(const State &state, const Step &step)
  {
    entries.push_front({state, step.time, step.balance_time()});
    if (n_start_steps > 0)
      --n_start_steps;
    if (entries.size() > 3)
      entries.pop_back();
  }

  // [time schemes]
  std::pair<Step, State>
  History::step_to(const double new_time,
                   const Scheme scheme,
                   const double theta) const
  {
    Step step;
    step.time = new_time;
    step.size = new_time - time();
    step.rate = step.end_rate = 1 / step.size;

    State past = entries[0].state;
    if (needs_euler_step() || scheme == Scheme::backward_euler)
      return {step, past};

    // BDF2 is backward Euler from a point beyond the last state.
    const State &older = entries[1].state;
    const double ratio = step.size / (time() - entries[1].time);
    const double w     = ratio * ratio / (1 + 2 * ratio);
    step.end_rate *= (1 + 2 * ratio) / (1 + ratio);
    if (scheme == Scheme::crank_nicolson && n_start_steps == 0)
      {
        step.theta  = theta;
        past.origin = past.fields;
        past.origin.sadd(1 + w, -w, older.fields);
        return {step, past};
      }

    step.rate   = step.end_rate;
    past.spread = past.fields;
    past.spread.sadd(std::sqrt(w + w * w), -std::sqrt(w + w * w), older.fields);
    past.fields.sadd(1 + w, -w, older.fields);
    for (const auto list : {&State::stored_pressures, &State::stored_volumes})
      for (unsigned int k = 0; k < (past.*list).size(); ++k)
        (past.*list)[k] += w * ((past.*list)[k] - (older.*list)[k]);
    return {step, past};
  }
  // [time schemes]

  std::pair<Step, State>
  History::last_step() const
  {
    History before = *this;
    before.entries.pop_front();
    before.n_start_steps = 0;
    const double theta =
      (entries[0].balance_time - before.time()) / (time() - before.time());
    return before.step_to(time(),
                          theta < 1 ? Scheme::crank_nicolson : Scheme::bdf2,
                          theta);
  }

  Vector
  History::extrapolate(const double new_time, const unsigned int n_states) const
  {
    Vector y(entries[0].state.fields.get_partitioner());
    for (unsigned int i = 0; i < n_states; ++i)
      {
        double weight = 1;
        for (unsigned int j = 0; j < n_states; ++j)
          if (j != i)
            weight *= (new_time - entries[j].time) /
                      (entries[i].time - entries[j].time);
        y.add(weight, entries[i].state.fields);
      }
    return y;
  }

} // namespace monofsi
