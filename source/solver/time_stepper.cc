#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/solver/first_guess.h>
#include <monofsi/solver/time_stepper.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// As fractions of the user's step.
    constexpr double shortest_step = 1. / 1024, euler_step = 1. / 16;
  } // namespace

  template <int dim>
  TimeStepper<dim>::TimeStepper(Discretization<dim> &discretization,
                                Newton<dim>         &newton,
                                const TimeSettings  &settings,
                                const double         newton_tolerance)
    : equations(discretization.finest())
    , newton(newton)
    , settings(settings)
    , newton_tolerance(newton_tolerance)
    , norms(equations.level)
    , conservation(equations.level)
    , predictor(equations.level.fields, newton_tolerance)
  {}

  template <int dim>
  double
  TimeStepper<dim>::choose_size(const History &history,
                                const double   target) const
  {
    double limit =
      history.step_limit() > 0 ? history.step_limit() : settings.step;
    if (settings.error_tolerance && history.size() < 3)
      limit = std::min(limit, 4 * shortest_step * settings.step);
    else if (settings.scheme != TimeSettings::Scheme::backward_euler ||
             history.mends_position())
      {
        // Extrapolation and BDF2 both go wrong if a step grows by too much.
        if (history.needs_euler_step())
          limit = std::min(limit, euler_step * settings.step);
        else
          limit = std::min(limit, 3 * (history.time() - history[1].time));
      }

    const double left = target - history.time();
    return left / std::max(std::ceil(left / limit - 1e-6), 1.);
  }

  template <int dim>
  Vector
  TimeStepper<dim>::predict(const History &history, const double new_time)
  {
    if (!predictor.knows_steps_of(new_time - history.time()))
      return history.extrapolate(new_time, history.size());

    Vector guess = history[0].state.fields;
    norms.set_scales({norms.sizes(guess)}, equations.iterate());
    predictor.add_change(guess, norms.field_weights());
    return guess;
  }

  template <int dim>
  State
  TimeStepper<dim>::solve_step(const History &history, const double new_time)
  {
    const auto [step, past] =
      history.step_to(new_time, settings.scheme, settings.theta);
    equations.set_step(step, past);

    State         y;
    const Vector &last = history[0].state.fields;
    if (conservation.is_needed(step) && !conservation.needs_solution())
      {
        y.fields = last;
        equations.constraints.impose(equations.iterate(), y.fields);
        conservation.check(step, last, y.fields);
      }

    // A prediction is the better guess while the motion is smooth, and the
    // last state is the safer one.
    for (bool predicts = history.size() > 1;; predicts = false)
      try
        {
          y.fields = predicts ? predict(history, new_time) : last;
          if (history.time() == 0 &&
              settings.start == TimeSettings::Start::initial_velocity)
            guess_pressure(equations, y.fields);
          newton.solve(equations.level.index, y, last, newton_tolerance, false);
          if (conservation.needs_solution())
            conservation.check(step, last, y.fields);
          return y;
        }
      catch (const SolverError &)
        {
          if (!predicts)
            throw;
        }
  }

  template <int dim>
  unsigned int
  TimeStepper<dim>::order() const
  {
    using Scheme = TimeSettings::Scheme;
    return settings.scheme == Scheme::backward_euler ||
               (settings.scheme == Scheme::crank_nicolson &&
                equations.iterate().step.theta > 0.5) ?
             1 :
             2;
  }

  template <int dim>
  double
  TimeStepper<dim>::relative_error(const History &history,
                                   const State   &state,
                                   const double   new_time)
  {
    // Milne's device: the scheme's error and the extrapolation's are known
    // multiples of the same derivative, so their difference gives both.
    using Scheme             = TimeSettings::Scheme;
    const bool   first_order = order() == 1;
    const double share =
      first_order ? 1. / 3 :
                    (settings.scheme == Scheme::bdf2 ? 2. / 11 : 1. / 13);

    Vector difference = history.extrapolate(new_time, first_order ? 2 : 3);
    difference -= state.fields;
    PerField errors       = norms.sizes(difference);
    errors.fluid_pressure = errors.solid_pressure =
      0; // The pressure has no memory.

    // A field that swings through zero is measured against its recent size.
    std::vector<PerField> sizes = {norms.sizes(state.fields)};
    for (unsigned int age = 0; age < history.size(); ++age)
      sizes.push_back(norms.sizes(history[age].state.fields));
    norms.set_scales(sizes, equations.iterate());
    return share * norms.relative(errors) / *settings.error_tolerance;
  }

  template <int dim>
  void
  TimeStepper<dim>::advance(History &history, const double target)
  {
    const double shortest = shortest_step * settings.step;
    for (;;)
      {
        const double size = choose_size(history, target);
        const double new_time =
          size < target - history.time() ? history.time() + size : target;

        State y;
        try
          {
            y = solve_step(history, new_time);
          }
        catch (const SolverError &error)
          {
            if (size < 1.5 * shortest)
              throw SolverError(
                fmt::format("The run cannot get past t = {:.9g}. Even "
                            "with a step of {:.3g}, {}",
                            history.time(),
                            size,
                            error.what()));
            logging::line(
              fmt::format("At t = {:.9g}, with a step of {:.3g}, {} "
                          "Retrying with half the step.",
                          history.time(),
                          size,
                          error.what()));
            history.set_step_limit(size / 2);
            continue;
          }

        // After a failure the step grows back over a few steps.
        history.set_step_limit(1.2 * history.step_limit());
        if (settings.error_tolerance && history.size() == 3)
          {
            const double error = relative_error(history, y, new_time);

            // The error of one step grows like its size to the power order + 1.
            const double growth = 0.85 * std::pow(error, -1. / (order() + 1));
            history.set_step_limit(
              std::max(shortest, size * std::clamp(growth, 0.25, 2.)));
            if (error > 1 && size > 1.01 * shortest)
              continue;
            if (error > 1)
              logging::line(
                fmt::format("At t = {:.9g} even the shortest step misses "
                            "'Error tolerance', by a factor of {:.2g}.",
                            new_time,
                            error));
          }
        if (history.step_limit() >= settings.step)
          history.set_step_limit(0);

        predictor.note_step(history[0].state.fields, y.fields, size);
        history.add(y, equations.iterate().step);
        return;
      }
  }

  template class TimeStepper<2>;
  template class TimeStepper<3>;
} // namespace monofsi
