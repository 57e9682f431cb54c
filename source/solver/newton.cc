#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/base/text.h>
#include <monofsi/base/timer.h>
#include <monofsi/solver/newton.h>

namespace monofsi
{
  namespace
  {
    std::string
    why_no_step(const bool         solved,
                const unsigned int linear_iterations,
                const double       error)
    {
      if (solved)
        return format(
          "no step along Newton's direction reduces the error of %.1e", error);
      return (linear_iterations == 0 ?
                "the preconditioner diverges" :
                format("GMRES did not converge in %u iterations",
                       linear_iterations)) +
             " (a direct solver, Solver/Linear/Method = direct, may help)";
    }
  } // namespace

  template <int dim>
  Newton<dim>::Newton(const Discretization<dim> &discretization,
                      const SolverSettings      &settings,
                      SolverCounts              &counts)
    : discretization(discretization)
    , settings(settings)
    , preconditioner(with_global_correction(
        discretization,
        settings.linear.direct ?
          make_direct_preconditioner(discretization) :
          make_multigrid_preconditioner(discretization, settings.multigrid)))
    , gmres(settings.linear.restart)
    , finest_counts(counts)
  {}

  template <int dim>
  void
  Newton<dim>::move_to_level(const unsigned int new_level)
  {
    if (equations == &discretization[new_level])
      return;
    level     = new_level;
    equations = &discretization[level];
    counts =
      equations == &discretization.finest() ? &finest_counts : &coarse_counts;
    age.usable     = false;
    may_strengthen = true;
    careful_solves = 0;
    norms.emplace(equations->level);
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

  template <int dim>
  bool
  Newton<dim>::evaluate(Point &point)
  {
    equations->set_state(point.y);
    least_jacobian = equations->residual(point.rhs);
    if (!(least_jacobian > 0))
      return false;

    // Moving the boundary alone could invert the cells along it. Within the
    // update, the inside follows.
    point.lift = point.y;
    equations->constraints.impose(equations->iterate(), point.lift);
    point.lift -= point.y;

    point.sizes          = norms->sizes(point.y);
    const PerField lifts = norms->sizes(point.lift);
    if (lifts[0] > 1e-14 * point.sizes[0] || lifts[1] > 1e-14 * point.sizes[1])
      {
        equations->vmult(product, point.lift);
        point.rhs += product;
      }
    point.rhs *= -1;
    return true;
  }

  template <int dim>
  void
  Newton<dim>::estimate_error(Point &point)
  {
    preconditioner->vmult(point.z, point.rhs);
    ++counts->preconditioner_applications;

    product = point.z;
    product += point.lift;
    point.errors          = norms->sizes(product);
    point.corrected_sizes = norms->sizes(point.y, &product);
  }

  template <int dim>
  void
  Newton<dim>::rebuild_preconditioner()
  {
    age.usable = false;
    try
      {
        preconditioner->rebuild(level);
      }
    catch (const SolverError &error)
      {
        fail(error.what());
      }
    age = {equations->iterate().step, true, true, 0, 0, 0};
    ++counts->jacobians;
    estimate_error(current);
  }

  template <int dim>
  bool
  Newton<dim>::solve_linear_system(const double  tolerance,
                                   const bool    careful,
                                   unsigned int &iterations)
  {
    const LinearSettings &linear = settings.linear;
    if (settings.newton.by_field)
      norms->inner_product_weights(gmres.weights);
    else
      gmres.weights.assign(equations->level.fields.size(), 1.);

    // GMRES's last residual is the next step of a plain multigrid iteration.
    // Adding it gains about one more iteration, for nothing.
    const bool inexact = linear.inexact && settings.newton.by_field && !careful;
    const double floor = inexact ? tolerance / (2 * last_rate) : 0;

    // An old preconditioner gets no more iterations than a new one costs, and
    // one that could be stronger gets no more than a fair try.
    double limit = linear.max_iterations;
    if (!age.fresh)
      limit =
        std::min(limit,
                 preconditioner->rebuild_cost() + 2 +
                   std::log(linear.tolerance) / std::min(age.log_rate, -0.05));
    else if (may_strengthen)
      limit = std::min(limit, std::log(linear.tolerance) / std::log(0.8));

    const Gmres::Result result = gmres.solve(
      [&](Vector &out, const Vector &in) {
        equations->vmult(product, in);
        preconditioner->vmult(out, product);
      },
      update,
      current.z,
      linear.tolerance,
      floor,
      static_cast<unsigned int>(limit));

    iterations = result.iterations;
    ++counts->linear_solves;
    counts->linear_iterations += iterations;
    counts->preconditioner_applications += iterations;
    const bool finite = std::isfinite(result.final_norm);
    if (finite && iterations > 0)
      {
        const double log_reduction =
          std::log(std::max(result.final_norm / result.initial_norm, 1e-16));
        counts->log_reduction += log_reduction;
        last_rate    = std::max(std::exp(log_reduction / iterations), 0.02);
        age.log_rate = std::min(age.log_rate, log_reduction / iterations);
        age.lost_iterations +=
          iterations - log_reduction / std::min(age.log_rate, -0.05);
      }

    if (inexact && last_rate < 0.6)
      update += current.z;
    update += current.lift;

    const bool reached =
      finite && result.final_norm <=
                  std::max(floor, linear.tolerance * result.initial_norm);
    if (!reached && age.fresh && may_strengthen)
      {
        may_strengthen = preconditioner->strengthen();
        age.usable = age.fresh = false;
      }

    // Newton gains from a solve that fell short, if not by much.
    return reached ||
           (finite && result.final_norm <= 0.1 * result.initial_norm);
  }

  // [line search]
  template <int dim>
  double
  Newton<dim>::line_search(const double tolerance)
  {
    const PerField update_sizes = norms->sizes(update);
    for (double length = 1; length > 1. / 200; length /= 2)
      {
        trial.y = current.y;
        trial.y.add(length, update);
        if (!evaluate(trial))
          continue;

        // The step is good if what remains to be done is less than the step
        // set out to do. A field that is all rounding has no say in that.
        estimate_error(trial);
        norms->set_scales(
          {current.sizes, current.corrected_sizes, trial.corrected_sizes},
          equations->iterate(),
          std::min(tolerance, 1e-8));
        if (norms->relative(trial.errors) <=
              (1 - length / 4) * norms->relative(update_sizes) ||
            norms->is_rounding(trial.errors, 0))
          return length;
        if (!age.fresh)
          break;
      }
    return 0;
  }
  // [line search]

  template <int dim>
  void
  Newton<dim>::confirm(const double tolerance)
  {
    // What an error as large as the fields themselves would leave.
    norms->fill_with_scales(update);
    equations->constraints.make_admissible(equations->iterate(), update);
    equations->vmult(product, update);

    const PerField large = norms->sizes(product),
                   left  = norms->sizes(current.rhs);
    for (unsigned int f = 0; f < left.size(); ++f)
      if (!(left[f] <= std::max(1e-4, 30 * tolerance) * large[f]))
        fail("the preconditioner is misleading: it sees no error where the "
             "residual is large");
  }

  // [newton]
  template <int dim>
  void
  Newton<dim>::solve(const unsigned int on_level,
                     State             &y,
                     const double       tolerance,
                     const bool         print_rows)
  {
    const Timer timer("newton");
    move_to_level(on_level);
    const Step &step = equations->iterate().step;

    current.y = y.fields;
    if (!evaluate(current))
      fail("the first guess inverts a cell");

    // The factor between a solid's velocity and displacement is built in.
    age.fresh = false;
    bool rebuild =
      std::abs(step.velocity_factor() - age.step.velocity_factor()) >
      1e-10 * step.velocity_factor();
    // In time, a preconditioner that will wear out in this step is better
    // replaced before it than in the middle of it.
    if (++age.n_solves >= lifetime && !step.steady())
      {
        rebuild = true;
        lifetime += 0.1 + (age.lost_iterations < 1 ? 0.3 * lifetime : 0);
      }
    careful_solves -= careful_solves > 0 ? 1 : 0;
    double last_error = std::numeric_limits<double>::max();

    for (unsigned int iteration = 0;;)
      {
        const bool worn_out =
          age.lost_iterations > preconditioner->rebuild_cost();
        if (worn_out)
          lifetime = std::min(lifetime, std::max(age.n_solves - 0.9, 0.));
        if (rebuild || worn_out || !age.usable ||
            !settings.newton.reuse_preconditioner)
          rebuild_preconditioner();
        else if (iteration == 0)
          estimate_error(current);

        // Only the iterate sets the scale of this test, not a wild correction.
        norms->set_scales({current.sizes}, equations->iterate(), tolerance);
        double error = norms->relative(current.errors);
        if ((settings.newton.by_field && error <= tolerance) ||
            (error > last_error / 2 &&
             norms->is_rounding(current.errors, tolerance)))
          {
            if (print_rows)
              logging::line(
                format("%5u %5u %10.2e", level + 1, iteration, error));
            confirm(tolerance);
            current.y.add(1, current.z, 1, current.lift);
            break;
          }
        norms->set_scales({current.sizes, current.corrected_sizes},
                          equations->iterate(),
                          tolerance);
        error = norms->relative(current.errors);
        if (iteration == settings.newton.max_iterations)
          fail(format("the error is still %.1e after %u Newton iterations",
                      error,
                      iteration));
        if (observer)
          observer(level, iteration, current.rhs);

        const bool   careful = careful_solves > 0 || !settings.linear.inexact;
        unsigned int linear_iterations = 0;
        const bool   solved =
          solve_linear_system(tolerance, careful, linear_iterations);
        const double length = solved ? line_search(tolerance) : 0;
        if (length == 0 && age.fresh && careful)
          fail(why_no_step(solved, linear_iterations, error));
        if (length == 0)
          {
            // Try again with a new preconditioner, and then without shortcuts.
            evaluate(current);
            if (age.fresh || linear_iterations == 0)
              careful_solves = 50;
            rebuild = true;
            continue;
          }

        if (print_rows)
          logging::line(format("%5u %5u %10.2e %6u %7.3g %s",
                               level + 1,
                               iteration,
                               error,
                               linear_iterations,
                               length,
                               age.fresh ? "  new" : " kept"));
        ++iteration;
        ++counts->newton_iterations;
        current.swap(trial);
        if (!settings.newton.by_field && length == 1 &&
            update.l2_norm() <= tolerance * current.y.l2_norm())
          {
            confirm(tolerance);
            break;
          }

        if (linear_iterations == 0)
          last_rate =
            std::clamp(norms->relative(current.errors) / error, 0.02, 0.5);
        age.fresh  = false;
        rebuild    = length < 1 || (step.steady() && error > 0.5);
        last_error = error;
      }

    y.fields = current.y;
    equations->set_state(y.fields);
    y.stored_pressures = equations->face_terms.stored_pressures();
    y.stored_volumes   = equations->chambers().stored_volumes();
  }
  // [newton]

  template <int dim>
  bool
  Newton<dim>::solve_linearized(Vector       &x,
                                const Vector &rhs,
                                const double  reduction)
  {
    preconditioner->vmult(current.z, rhs);
    norms->set_scales({norms->sizes(current.z)}, equations->iterate(), 1);
    norms->inner_product_weights(gmres.weights);
    const Gmres::Result result = gmres.solve(
      [&](Vector &out, const Vector &in) {
        equations->vmult(product, in);
        preconditioner->vmult(out, product);
      },
      x,
      current.z,
      reduction,
      0,
      settings.linear.max_iterations);
    return result.final_norm <= reduction * result.initial_norm;
  }

  template <int dim>
  void
  Newton<dim>::fail(const std::string &reason)
  {
    age.usable = false;
    throw SolverError(reason + ". " + equations->describe_worst_cell());
  }

  template class Newton<2>;
  template class Newton<3>;
} // namespace monofsi
