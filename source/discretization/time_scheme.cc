#include <monofsi/base/parallel.h>
#include <monofsi/discretization/time_scheme.h>

#include <cmath>

namespace monofsi
{
  TimeSettings::TimeSettings(const Section &section)
    : section(section)
    , scheme(static_cast<Scheme>(section.choice(
        "Scheme",
        "steady",
        {"steady", "Crank-Nicolson", "BDF2", "backward Euler"},
        "Crank-Nicolson keeps a solid's energy; BDF2 damps what "
        "the step cannot resolve; backward Euler is of first order.")))
    , step(section
             .optional_number("Step",
                              Range::positive(),
                              "The time between rows of results [s].")
             .value_or(0))
    , end(section.optional_number("End", Range::positive(), "[s]").value_or(0))
    , theta(
        section.number("Theta",
                       0.5,
                       Range::between(0.5, 1),
                       "Crank-Nicolson's weight of the new state. Above 0.5 "
                       "it damps, and is of first order."))
    , error_tolerance(section.optional_number(
        "Error tolerance",
        {0, 1, true, true},
        "If set, each Step is divided until the estimated error of each part, "
        "relative to displacement and velocity, is below this."))
    , start(static_cast<Start>(
        section.choice("Start",
                       "initial velocity",
                       {"initial velocity", "steady state", "checkpoint"},
                       "The steady state is that of the loads at t = 0.")))
    , start_from(
        section.path("Start from",
                     "",
                     "For 'Start = checkpoint': the output directory of "
                     "a run on the same mesh with no more Levels."))
  {}

  double
  TimeSettings::next_time(const double time) const
  {
    const double next = (std::floor(time / step + 1e-6) + 1) * step;
    return next > end + 1e-6 * step ? end : next;
  }

  bool
  TimeSettings::has_ended(const double time) const
  {
    return time >= end - 1e-6 * step;
  }

  void
  History::start(const State &state, const double time, const Mismatch mismatch)
  {
    entries          = {{state, time, time}};
    start_steps_left = mismatch == Mismatch::position ? 5 : 4;
    step_limit       = 0;
  }

  void
  History::add(const State &state, const Step &step)
  {
    entries.push_front({state, step.time, step.balance_time()});
    if (start_steps_left > 0)
      --start_steps_left;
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
    if (scheme == Scheme::crank_nicolson && start_steps_left == 0)
      {
        step.theta  = theta;
        past.origin = past.fields;
        past.origin.sadd(1 + w, -w, older.fields);
        return {step, past};
      }

    step.rate = step.end_rate;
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
    before.start_steps_left = 0;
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

  template <int dim>
  void
  set_initial_velocity(const Level<dim> &level, Vector &y)
  {
    parallel::collectively([&] {
      for (const auto &cell : level.cells)
        for (const unsigned int node : cell.nodes)
          if (const unsigned int offset = level.offsets[node];
              level.solid[offset] == cell.material->is_solid())
            std::copy_n(cell.material->initial_velocity
                          .vector(to_coordinates(level.positions[node]), 0)
                          .begin(),
                        dim,
                        y.begin() + offset + dim);
    });
  }

  template void
  set_initial_velocity(const Level<2> &, Vector &);
  template void
  set_initial_velocity(const Level<3> &, Vector &);
} // namespace monofsi
