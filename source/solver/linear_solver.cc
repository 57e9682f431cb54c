#include <monofsi/base/errors.h>
#include <monofsi/solver/advice.h>
#include <monofsi/solver/linear_solver.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// A new preconditioner that cannot keep up this rate is strengthened.
    constexpr double slowest_rate = 0.8;

    /// From this rate on, a solve takes so many iterations that a restart
    /// hurts.
    constexpr double slow_rate = 0.35;

    /// Up to this rate, a cycle is taken to converge without GMRES too.
    constexpr double plain_rate = 0.6;

    /// No cycle is trusted to do better, whatever it did last.
    constexpr double fastest_rate = 0.02;

    /// Until GMRES has run, nothing is known of a cycle, so we assume that it
    /// is poor.
    constexpr double untried_error_per_z = 1e3;

    /// A slow mode may hide in one solve and show in the next, so this share of
    /// a poor result is remembered.
    constexpr double memory = 0.5;

    /// In the adjoint problem: the share of all errors' effect below which that
    /// of one field does not matter, and the relative error that rounding
    /// leaves.
    constexpr double negligible_effect = 1e-3, adjoint_rounding = 1e-9;

    /// A Krylov method converges at the rate (sqrt(k) - 1)/(sqrt(k) + 1) on
    /// eigenvalues from 1/k to 1. This is that k.
    double
    spread_at(const double rate)
    {
      const double r = std::min(rate, 0.99);
      return std::pow((1 + r) / (1 - r), 2);
    }
  } // namespace

  template <int dim>
  LinearSolver<dim>::LinearSolver(Discretization<dim>  &discretization,
                                  const SolverSettings &settings,
                                  SolverCounts         &counts)
    : rebuilds(settings.newton.reuse_preconditioner)
    , discretization(discretization)
    , all_settings(settings)
    , settings(settings.linear)
    , gmres(settings.linear.restart)
    , finest_counts(counts)
  {
    reset();
  }

  template <int dim>
  void
  LinearSolver<dim>::reset()
  {
    preconditioner.reset();
    preconditioner = with_global_correction(
      discretization,
      settings.direct ?
        make_direct_preconditioner(discretization) :
        make_multigrid_preconditioner(discretization, all_settings.multigrid));
    rebuilds  = RebuildPolicy(all_settings.newton.reuse_preconditioner);
    equations = nullptr;
  }

  template <int dim>
  SolverCounts &
  LinearSolver<dim>::counts()
  {
    return equations == &discretization.finest() ? finest_counts :
                                                   coarse_counts;
  }

  template <int dim>
  void
  LinearSolver<dim>::start_problem(const unsigned int new_level)
  {
    if (equations != &discretization[new_level])
      {
        level     = new_level;
        equations = &discretization[level];
        product.reinit(equations->level.partitioner);
        rebuilds.discard();

        rate = error_per_z = fresh_error_per_z = 0;
      }
    rebuilds.note_problem(equations->iterate().step);
  }

  template <int dim>
  bool
  LinearSolver<dim>::refresh()
  {
    if (!rebuilds.is_due(preconditioner->rebuild_cost()))
      return false;
    rebuilds.discard();
    preconditioner->rebuild(level);
    rebuilds.note_rebuild(equations->iterate().step,
                          preconditioner->rebuild_cost());
    ++counts().jacobians;

    // The last preconditioner got worse as it aged, but this one starts afresh.
    if (fresh_error_per_z > 0)
      error_per_z = fresh_error_per_z;
    return true;
  }

  template <int dim>
  void
  LinearSolver<dim>::precondition(Vector &z, const Vector &rhs)
  {
    preconditioner->vmult(z, rhs);
    ++counts().preconditioner_applications;
  }

  template <int dim>
  Gmres::Result
  LinearSolver<dim>::run_gmres(Vector            &x,
                               Vector            &z,
                               const double       reduction,
                               const double       floor,
                               const unsigned int max_iterations)
  {
    return gmres.solve(
      [&](Vector &out, const Vector &in) {
        equations->vmult(product, in);
        preconditioner->vmult(out, product);
      },
      x,
      z,
      reduction,
      floor,
      max_iterations);
  }

  template <int dim>
  bool
  LinearSolver<dim>::solve(Vector       &x,
                           const Vector &rhs,
                           const double  reduction,
                           const bool    insists)
  {
    Vector z = equations->level.make_vector();
    do
      {
        refresh();
        preconditioner->vmult(z, rhs);

        FieldNorms<dim> norms(equations->level);
        norms.set_scales({norms.sizes(z)}, equations->iterate());
        norms.inner_product_weights(gmres.weights);
        const Gmres::Result result =
          run_gmres(x,
                    z,
                    reduction,
                    0,
                    insists ? patience(reduction) : settings.max_iterations);
        if (result.final_norm <= reduction * result.initial_norm)
          return true;
    } while (insists && try_harder());
    return false;
  }

  template <int dim>
  unsigned int
  LinearSolver<dim>::patience(const double reduction) const
  {
    // An old preconditioner is given up once its extra iterations have cost as
    // much as a rebuild. A new one that could be strengthened is given up once
    // it falls behind the slowest rate.
    double limit = settings.max_iterations;
    if (!rebuilds.is_fresh())
      limit =
        std::min(limit,
                 rebuilds.patience(reduction, preconditioner->rebuild_cost()));
    else if (preconditioner->may_strengthen())
      limit = std::min(limit, std::log(reduction) / std::log(slowest_rate));
    return static_cast<unsigned int>(limit);
  }

  template <int dim>
  bool
  LinearSolver<dim>::try_harder()
  {
    if (rebuilds.is_fresh())
      return strengthen();
    rebuilds.discard();
    return true;
  }

  template <int dim>
  double
  LinearSolver<dim>::weigh_adjoint(const Vector &solution, const Vector &error)
  {
    // An adjoint unknown multiplies a residual, so we ask how large each kind
    // of residual is for an error as large as the fields.
    FieldNorms<dim> norms(equations->level);
    Vector          noise = equations->level.make_vector();
    norms.set_scales({norms.sizes(equations->iterate().now)},
                     equations->iterate());
    norms.fill_with_scales(noise);
    equations->constraints.make_admissible(equations->iterate(), noise);
    equations->vmult(product, noise);
    const PerField residuals = norms.sizes(product),
                   errors = norms.sizes(error), sizes = norms.sizes(solution);

    // Each field counts against its own error, unless that is far too small to
    // matter.
    double effect = 0;
    for (const Field f : all_fields)
      effect += residuals[f] * (errors[f] + adjoint_rounding * sizes[f]);
    PerField scales;
    for (const Field f : all_fields)
      scales[f] = std::max(
        {errors[f],
         residuals[f] > 0 ? negligible_effect * effect / residuals[f] : 0,
         1e-100});
    norms.set_scales(scales);
    norms.inner_product_weights(gmres.weights);
    return adjoint_rounding * norms.relative(sizes);
  }

  template <int dim>
  void
  LinearSolver<dim>::solve_adjoint(Vector       &z,
                                   const Vector &gradient,
                                   const double  reduction)
  {
    Vector error = equations->level.make_vector(), change = error;
    for (;;)
      {
        refresh();
        product = 0;
        if (z.linfty_norm() > 0)
          equations->Tvmult(product, z);
        product.sadd(-1, gradient);
        preconditioner->Tvmult(error, product);

        const double        floor  = weigh_adjoint(z, error);
        const Gmres::Result result = gmres.solve(
          [&](Vector &out, const Vector &in) {
            equations->Tvmult(product, in);
            preconditioner->Tvmult(out, product);
          },
          change,
          error,
          reduction,
          floor,
          patience(reduction));
        if (result.final_norm <=
            std::max(floor, reduction * result.initial_norm))
          {
            // As in iterate(), the last residual gains about one more
            // iteration.
            z += change;
            if (result.final_norm <
                std::pow(plain_rate, result.iterations) * result.initial_norm)
              z += error;
            return;
          }
        if (!try_harder())
          throw SolverError(fmt::format(
            "GMRES did not solve the adjoint problem in {} iterations ({})",
            result.iterations,
            advice_for_multigrid(*equations)));
      }
  }

  template <int dim>
  typename LinearSolver<dim>::Outcome
  LinearSolver<dim>::iterate(Vector                &x,
                             Vector                &z,
                             const FieldNorms<dim> *norms,
                             const Goal            &goal)
  {
    if (norms != nullptr)
      norms->inner_product_weights(gmres.weights);
    else
      gmres.weights.assign(equations->level.fields.size(), 1.);

    // GMRES converges faster the longer it runs, but each Newton step restarts
    // it. So if it is slow, we let it run on for as long as this Newton step
    // gains from that.
    const double reduction =
      goal.enough > 0 && rate > slow_rate ?
        std::clamp(goal.error, std::pow(goal.reduction, 3), goal.reduction) :
        goal.reduction;

    // GMRES's last residual is the next step of a plain multigrid iteration.
    // Adding it gains about one more iteration, for nothing.
    const double floor =
      error_per_z == 0 ? 0 : goal.enough / (2 * rate * amplification());
    const Gmres::Result result =
      run_gmres(x, z, reduction, floor, patience(reduction));
    learn_from(result);
    if (goal.enough > 0 && (rate < plain_rate || result.iterations == 0))
      x += z;

    const bool reached = result.final_norm <=
                         std::max(floor, goal.reduction * result.initial_norm);
    if (!reached && rebuilds.is_fresh())
      strengthen();
    return {result.iterations,
            result.final_norm / result.initial_norm,
            reached};
  }

  template <int dim>
  void
  LinearSolver<dim>::learn_from(const Gmres::Result &result)
  {
    ++counts().linear_solves;
    counts().linear_iterations += result.iterations;
    counts().preconditioner_applications += result.iterations;
    if (result.iterations == 0 || !std::isfinite(result.final_norm))
      return;

    const double reduction =
      std::max(result.final_norm / result.initial_norm, 1e-16);
    counts().log_reduction += std::log(reduction);
    rebuilds.note_solve(result.iterations, reduction);
    rate = std::max(std::pow(reduction, 1. / result.iterations), fastest_rate);
    error_per_z = std::max({spread_at(rate),
                            result.solution_norm / result.initial_norm,
                            memory * error_per_z});
    if (rebuilds.is_fresh())
      fresh_error_per_z = error_per_z;
  }

  template <int dim>
  void
  LinearSolver<dim>::note_plain_step(const double reduction)
  {
    rate = std::clamp(reduction, fastest_rate, 0.5);
  }

  template <int dim>
  double
  LinearSolver<dim>::amplification() const
  {
    if (error_per_z == 0)
      return preconditioner->is_exact() && rebuilds.is_fresh() ?
               1 :
               untried_error_per_z;
    return std::max(error_per_z - 1, 1.);
  }

  template <int dim>
  void
  LinearSolver<dim>::expect_trouble()
  {
    preconditioner->expect_trouble();
  }

  template <int dim>
  bool
  LinearSolver<dim>::strengthen()
  {
    if (!preconditioner->may_strengthen())
      return false;
    preconditioner->strengthen();
    rebuilds.discard();
    return true;
  }

  template class LinearSolver<2>;
  template class LinearSolver<3>;
} // namespace monofsi
