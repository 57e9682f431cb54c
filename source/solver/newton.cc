#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/base/timer.h>
#include <monofsi/solver/advice.h>
#include <monofsi/solver/newton.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// A step that does not even halve the error may be lost in rounding.
    constexpr double stagnation = 0.5;

    /// Newton gains from a linear solve that falls short, if not of this.
    constexpr double useful_reduction = 0.1;

    /// To learn whether an inexact solve is at fault, the linear tolerance is
    /// multiplied by this.
    constexpr double tight_share = 1e-3;

    /// A steady solve with a larger error changes the Jacobian entirely.
    constexpr double large_error = 0.5;

    /// A level below the finest only gives a guess. If its flow is hard to
    /// solve for, that guess is far off anyway, and this error will do.
    constexpr double rough_tolerance = 0.05;

    /// Against the velocity's size.
    constexpr double small_lift = 1e-3;

    /// So many solves go without shortcuts once those have failed.
    constexpr unsigned int n_careful_solves = 50;

    /// Below this det F, a cell is about to invert, and is the likely cause of
    /// a failure.
    constexpr double crushed_cell = 0.2;

    /// A guess that inverts a cell first loses this fraction of its distance
    /// from the safe guess, then twice as much, and so on.
    constexpr double first_shortening = 1. / 8;

    /// Straightening one cell may fold the next, so it takes several rounds.
    constexpr unsigned int most_unfolding_rounds = 12;

    /// This accuracy is enough to tell whether a cell is still folded.
    constexpr double unfolding_tolerance = 3e-3;
  } // namespace

  template <int dim>
  Newton<dim>::Newton(Discretization<dim>  &discretization,
                      const SolverSettings &settings,
                      SolverCounts         &counts,
                      Observer              observer)
    : discretization(discretization)
    , settings(settings)
    , observer(std::move(observer))
    , linear(discretization, settings, counts)
  {}

  template <int dim>
  void
  Newton<dim>::solve(const unsigned int on_level,
                     State             &y,
                     const Vector      &safe_guess,
                     const double       tolerance,
                     const bool         print_rows)
  {
    const Timer             timer("newton");
    CellStraightening<dim> &straightening =
      discretization[on_level].straightening();
    const auto weights = straightening.weights();
    try
      {
        progress = {tolerance, print_rows};
        iterate(on_level, y, safe_guess);
        unfold_cells(y);
        if (!latest_verdict.fault.empty() &&
            equations == &discretization.finest())
          throw ShapeError(latest_verdict.fault);
      }
    catch (const SolverError &)
      {
        straightening.set_weights(weights);
        forget_failure();
        throw;
      }
  }

  // [newton]
  template <int dim>
  void
  Newton<dim>::iterate(const unsigned int on_level,
                       State             &y,
                       const Vector      &safe_guess)
  {
    start(on_level, y.fields, safe_guess);
    while (!has_converged())
      {
        const bool   solved = find_update();
        const double length = solved ? line_search() : 0;
        if (length > 0)
          accept(length);
        else
          recover(solved);

        if (refresh())
          estimate_error(current);
      }
    finish(y);
  }
  // [newton]

  template <int dim>
  void
  Newton<dim>::unfold_cells(State &y)
  {
    if (!latest_verdict.is_mendable)
      return;

    CellStraightening<dim> &straightening = equations->straightening();
    const auto              weights       = straightening.weights();
    const State             folded        = y;
    const Verdict           verdict       = latest_verdict;
    const double            tolerance     = progress.tolerance;
    const auto              solve_again   = [&](const double new_tolerance) {
      progress = {new_tolerance, progress.print_rows};
      iterate(level, y, y.fields);
    };
    try
      {
        for (unsigned int round = 0;
             round < most_unfolding_rounds && latest_verdict.is_mendable;
             ++round)
          {
            if (progress.print_rows)
              logging::line("Straightening cells that have folded.");
            straightening.raise(latest_verdict.folded_cells,
                                equations->iterate().now);
            linear.policy().discard();
            solve_again(std::max(tolerance, unfolding_tolerance));
            if (latest_verdict.fault.empty() && tolerance < unfolding_tolerance)
              solve_again(tolerance);
          }
        if (latest_verdict.fault.empty())
          return;
      }
    catch (const SolverError &)
      {
        end_excursion();
        equations->set_pseudo_rate(0);
      }

    // The first solution stands, with its fault.
    forget_failure();
    straightening.set_weights(weights);
    y              = folded;
    latest_verdict = verdict;
    equations->set_state(y.fields);
    linear.start_problem(level);
  }

  template <int dim>
  void
  Newton<dim>::forget_failure()
  {
    linear.reset();
    test->forget_yardstick();
    careful_solves = 0;
  }

  template <int dim>
  void
  Newton<dim>::start(const unsigned int new_level,
                     const Vector      &guess,
                     const Vector      &safe_guess)
  {
    if (equations != &discretization[new_level])
      {
        level     = new_level;
        equations = &discretization[level];
        norms.emplace(equations->level);
        test.emplace(*equations);
        check.emplace(equations->level);

        careful_solves = 0;
        for (Vector *v : {&update,
                          &product,
                          &current.lift,
                          &current.rhs,
                          &current.z,
                          &trial.lift,
                          &trial.rhs,
                          &trial.z})
          v->reinit(equations->level.partitioner);
      }
    careful_solves -= careful_solves > 0 ? 1 : 0;
    linear.start_problem(level);

    current.y = guess;
    for (double fraction = first_shortening; !evaluate(current); fraction *= 2)
      {
        if (fraction > 1)
          fail(latest_jacobian > 0 ? "the stress overflows at the first guess" :
                                     "the first guess inverts a cell");
        const std::vector<Field> &fields = equations->level.fields;
        current.y                        = guess;
        for (unsigned int i = 0; i < fields.size(); ++i)
          if (fields[i] == Field::displacement)
            current.y.local_element(i) +=
              fraction * (safe_guess.local_element(i) - guess.local_element(i));
      }
    refresh();
    estimate_error(current);
  }

  template <int dim>
  bool
  Newton<dim>::evaluate(NewtonPoint &point)
  {
    // New boundary values are not simply set, since moving the boundary alone
    // could invert the cells along it. They become part of the update, so that
    // the inside follows. Only a small change of velocity is set at once, which
    // saves a product with the Jacobian.
    point.lift = point.y;
    equations->constraints.impose(equations->iterate(), point.lift);
    point.lift -= point.y;
    point.sizes          = norms->sizes(point.y);
    const PerField lifts = norms->sizes(point.lift);
    const bool     is_small =
      lifts.displacement <= 1e-14 * point.sizes.displacement &&
      lifts.velocity <= small_lift * point.sizes.velocity;
    if (is_small)
      {
        point.y += point.lift;
        point.lift = 0;
      }

    equations->set_state(point.y);
    latest_jacobian = equations->residual(point.rhs);
    if (!(latest_jacobian > 0) || !std::isfinite(point.rhs.norm_sqr()))
      return false;
    if (!is_small)
      {
        equations->vmult(product, point.lift);
        point.rhs += product;
      }
    point.rhs *= -1;
    return true;
  }

  template <int dim>
  void
  Newton<dim>::estimate_error(NewtonPoint &point)
  {
    linear.precondition(point.z, point.rhs);

    product = point.z;
    product += point.lift;
    point.errors          = norms->sizes(product);
    point.corrected_sizes = norms->sizes(point.y, &product);
  }

  template <int dim>
  bool
  Newton<dim>::refresh()
  {
    try
      {
        return !progress.update_is_small && linear.refresh();
      }
    catch (const SolverError &error)
      {
        fail(error.what());
      }
  }

  template <int dim>
  bool
  Newton<dim>::has_converged()
  {
    const bool   finest = equations == &discretization.finest();
    const double error = progress.error = test->error(current);
    const double tolerance = !finest && progress.pseudo_time.is_long() ?
                               std::max(progress.tolerance, rough_tolerance) :
                               progress.tolerance;

    // A step that is held back says too little of the error.
    const bool is_small = settings.newton.by_field ?
                            error * linear.amplification() <= tolerance :
                            progress.update_is_small;
    if (is_small && progress.pseudo_time.rate() == 0)
      {
        if (test->residual_confirms(current, tolerance))
          return true;
        if (!linear.strengthen())
          fail("the preconditioner is misleading: it sees no error where the "
               "residual is large");
        progress.update_is_small = false;
        refresh();
        estimate_error(current);
        return has_converged();
      }

    if (progress.last_error && error > stagnation * *progress.last_error &&
        test->residual_is_rounding(current))
      {
        if (finest)
          end_in_rounding(tolerance);
        return true;
      }

    if (progress.iteration >= settings.newton.max_iterations *
                                (progress.pseudo_time.has_begun() ? 2 : 1))
      fail(fmt::format("the error is still {:.1e} after {} Newton iterations",
                       error,
                       progress.iteration));
    return false;
  }

  template <int dim>
  void
  Newton<dim>::end_in_rounding(const double tolerance)
  {
    double amplification = linear.amplification();
    if (test->fields_short_of(tolerance, current, amplification).empty())
      return;

    // In a slender solid one cycle can make a hundred times too much of the
    // residual's noise. So GMRES finds the last correction, and the error.
    norms->set_scales({current.sizes}, equations->iterate());
    const bool solved =
      linear
        .iterate(update, current.z, &*norms, {settings.linear.tolerance, 0, 0})
        .reached;
    current.z = 0;
    if (solved)
      {
        current.z      = update;
        current.errors = norms->sizes(update);
        amplification  = 1;
      }
    test->warn_of_rounding(current, amplification, tolerance);
  }

  template <int dim>
  bool
  Newton<dim>::find_update()
  {
    if (observer)
      observer(level, progress.iteration, current.rhs);
    progress.last_error = progress.error;
    progress.was_fresh  = linear.policy().is_fresh();
    norms->set_scales({current.sizes, current.corrected_sizes},
                      equations->iterate());
    progress.error = norms->relative(current.errors);

    const bool by_field  = settings.newton.by_field;
    const bool shortcuts = settings.linear.inexact && by_field &&
                           careful_solves == 0 && !progress.is_tight;
    double reduction =
      settings.linear.tolerance * (progress.is_tight ? tight_share : 1);
    if (shortcuts && progress.pseudo_time.rate() > 0)
      reduction = std::max(reduction, useful_reduction);
    progress.outcome = linear.iterate(
      update,
      current.z,
      by_field ? &*norms : nullptr,
      {reduction, shortcuts ? progress.tolerance : 0, progress.error});
    update += current.lift;
    return progress.outcome.reached ||
           progress.outcome.reduction <= useful_reduction;
  }

  template <int dim>
  void
  Newton<dim>::accept(const double length)
  {
    const unsigned int n_linear = progress.outcome.iterations;
    const char        *kind = progress.pseudo_time.rate() > 0 ? ", held back" :
                              progress.went_uphill            ? ", uphill" :
                                                                "";
    print_row(fmt::format(" {:6} {:7.3g} {}{}",
                          n_linear,
                          length,
                          progress.was_fresh ? "  new" : " kept",
                          kind));
    ++progress.iteration;
    ++linear.counts().newton_iterations;
    current.swap(trial);

    if (n_linear == 0)
      linear.note_plain_step(norms->relative(current.errors) / progress.error);
    if (n_linear == 0 || length < 1)
      progress.last_error.reset();
    linear.policy().note_step(
      length < 1 ||
      (equations->iterate().step.steady() && progress.error > large_error));
    progress.is_tight = false;
    progress.update_is_small =
      !settings.newton.by_field && length == 1 &&
      progress.pseudo_time.rate() == 0 &&
      update.l2_norm() <= progress.tolerance * current.y.l2_norm();
    steer(length);
  }

  template <int dim>
  void
  Newton<dim>::recover(const bool solved)
  {
    evaluate(current);
    progress.last_error.reset();
    const auto &[iterations, reduction, reached] = progress.outcome;
    if (iterations == 0 || linear.policy().is_fresh())
      careful_solves = n_careful_solves;

    // The linear solver is suspected first. Its preconditioner may be old, or
    // have just been strengthened, or its tolerance may be too loose.
    if (!linear.policy().is_fresh())
      linear.policy().discard();
    else if (progress.excursion)
      turn_back();
    else if (solved && !progress.is_tight &&
             reduction > settings.linear.tolerance * tight_share)
      {
        progress.is_tight = true;
        estimate_error(current);
      }
    else if (progress.pseudo_time.shorten())
      {
        equations->set_pseudo_rate(progress.pseudo_time.rate());
        linear.policy().discard();
      }
    else if (solved)
      fail(fmt::format(
        "no step along Newton's direction reduces the error of {:.1e}",
        progress.error));
    else if (!hold_back())
      fail(
        (std::isfinite(reduction) && iterations > 0 ?
           fmt::format("GMRES did not converge in {} iterations", iterations) :
           "the preconditioner diverges") +
        " (" + advice_for_multigrid(*equations) + ")");
  }

  template <int dim>
  void
  Newton<dim>::finish(State &y)
  {
    print_row();
    if (!progress.update_is_small)
      current.y.add(1, current.z, 1, current.lift);
    end_excursion();

    y.fields = current.y;
    equations->set_state(y.fields);
    y.stored_pressures = equations->faces().stored_pressures();
    y.stored_volumes   = equations->chambers().stored_volumes();

    // In the search for an unloaded shape, the mesh does not move.
    latest_verdict = equations->iterate().step.unloads ?
                       Verdict() :
                       check->examine(equations->iterate().now);
  }

  template <int dim>
  void
  Newton<dim>::print_row(const std::string &rest) const
  {
    if (progress.print_rows)
      logging::line(fmt::format("{:5} {:5} {:10.2e}",
                                level + 1,
                                progress.iteration,
                                progress.error) +
                    rest);
  }

  template <int dim>
  void
  Newton<dim>::fail(const std::string &reason)
  {
    const std::string message = reason + "." + advice_for_openings(*equations);
    if (const CellReport cell = equations->most_compressed_cell();
        - cell.value < crushed_cell)
      throw ShapeError(
        message + " " + equations->describe_worst_cell() + " " +
        advice_for_spoilt_cell(equations->level.domain, cell.is_solid));
    throw SolverError(message);
  }

  template class Newton<2>;
  template class Newton<3>;
} // namespace monofsi
