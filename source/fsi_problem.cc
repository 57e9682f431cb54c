#include <monofsi/adaptivity/formula_refinement.h>
#include <monofsi/base/errors.h>
#include <monofsi/base/failures.h>
#include <monofsi/base/files.h>
#include <monofsi/base/log.h>
#include <monofsi/base/machine.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/check.h>
#include <monofsi/fsi_problem.h>
#include <monofsi/mesh/triangulation.h>
#include <monofsi/run_size.h>
#include <monofsi/solver/diagnostics.h>
#include <monofsi/solver/full_multigrid.h>
#include <monofsi/solver/prestress.h>
#include <monofsi/traps.h>

#include <fmt/core.h>

#include <cstring>

namespace monofsi
{
  void
  stop_if_signalled()
  {
    if (const int signal = static_cast<int>(parallel::max(stop_signal())))
      throw StopRequest{
        fmt::format("Stopped by signal {} ({}).", signal, strsignal(signal))};
  }

  template <int dim>
  FSIProblem<dim>::FSIProblem(const Case &input, const RunDirectory &directory)
    : input(input)
    , directory(directory)
  {}

  // [setup]
  template <int dim>
  void
  FSIProblem<dim>::make_grid()
  {
    mesh = read_checked_mesh(input, directory.resumes() ? directory.path : "");

    if (input.refinement.is_local())
      orient_cells<dim>(mesh);
    else
      hierarchy = Hierarchy<dim>::make(mesh,
                                       input.n_levels,
                                       input.solver.multigrid.galerkin);
    domain.emplace(
      mesh, input.materials, input.conditions, input.time.end, input.prestress);

    if (input.refinement.is_local())
      {
        forest    = refine_by_formula<dim>(input, *domain);
        hierarchy = forest->make_hierarchy();
      }
    print_overview(input,
                   *domain,
                   forest ? forest->subdivision() :
                            Subdivision(mesh, input.n_levels - 1));
  }

  template <int dim>
  void
  FSIProblem<dim>::setup_dofs()
  {
    discretization =
      std::make_unique<Discretization<dim>>(std::move(hierarchy),
                                            *domain,
                                            input.solver.newton.differentiation,
                                            input.solver.pressure_space);
    check_boundary_values(input, discretization->finest());
    results.emplace(*discretization, input.output, directory, input.time);
    warn_of_traps(input, *domain);
  }

  template <int dim>
  void
  FSIProblem<dim>::setup_solver()
  {
    newton.emplace(*discretization,
                   input.solver,
                   results->counts(),
                   [this](auto level, auto iteration, const Vector &rhs) {
                     observe(level, iteration, rhs);
                   });
  }
  // [setup]

  template <int dim>
  void
  FSIProblem<dim>::observe(const unsigned int level,
                           const unsigned int iteration,
                           const Vector      &rhs)
  {
    stop_if_signalled();
    if (level + 1 < discretization->n_levels())
      return;

    results->note_solver_memory(
      parallel::sum(1. * newton->linear_solver().memory_consumption()));

    const Timer           timer("diagnostics");
    const Equations<dim> &equations = discretization->finest();
    if (input.output.condition_numbers)
      {
        const auto [first, second, one_norm] =
          estimate_condition_numbers(equations, rhs);
        results->note_condition_numbers({first, second, one_norm});
        logging::line(fmt::format(
          "Condition numbers: {:.2e} and {:.2e} (MUMPS), {:.2e} (1-norm)",
          first,
          second,
          one_norm));
      }
    if (input.output.export_matrix && iteration == 0)
      export_matrix(equations,
                    rhs,
                    directory.path / RunDirectory::jacobian,
                    directory.path / RunDirectory::residual);
  }

  template <int dim>
  void
  FSIProblem<dim>::prestress()
  {
    if (domain->prestress == 0)
      return;
    unloading =
      find_prestress(*discretization,
                     input.prestress,
                     way_of_unloading ? way_of_unloading :
                                        results->earlier_unloading(),
                     input.solver,
                     [](auto, auto, const Vector &) { stop_if_signalled(); });
    way_of_unloading = discretization->finest().iterate().unloading;
  }

  template <int dim>
  void
  FSIProblem<dim>::solve_steady()
  {
    results->begin(input.as_used());
    try
      {
        find_steady_state();
      }
    catch (const std::exception &error)
      {
        if (has_reached_all_ranks(error))
          keep_partial_solution();
        throw;
      }
    analyze_steady_state();
  }

  template <int dim>
  void
  FSIProblem<dim>::find_steady_state(const Vector &guess)
  {
    prestress();
    setup_solver();

    const double         tolerance = input.solver.newton.steady_tolerance;
    std::optional<State> state;
    if (guess.size() > 0)
      state = solve_from_guess(*discretization, *newton, tolerance, guess);
    if (!state)
      {
        const SteadyState found = solve_steady_state(*discretization,
                                                     *newton,
                                                     tolerance,
                                                     !input.time.steady(),
                                                     partial_solution);
        partial_solution.reset();
        state   = found.state;
        is_soft = found.is_soft;
      }
    history        = History(*state, 0, History::Mismatch::velocity);
    least_jacobian = newton->least_jacobian();
    warn_of_doubts(newton->verdict(), "In the steady state");
  }

  template <int dim>
  void
  FSIProblem<dim>::keep_partial_solution()
  {
    if (!partial_solution)
      return;
    const auto &[level, step, state] = *partial_solution;
    const bool is_coarse             = level + 1 < discretization->n_levels();

    newton.reset();
    discretization->set_finest(level);
    Equations<dim> &equations = discretization->finest();
    equations.set_step(step, equations.state_at_rest(), is_coarse);
    equations.set_state(state.fields);
    results->follow(*discretization);
    results->add_partial_solution();
  }

  template <int dim>
  void
  FSIProblem<dim>::warn_of_doubts(const Verdict     &verdict,
                                  const std::string &when)
  {
    for (const auto &[kind, text] : verdict.doubts)
      results->warn_once(kind, fmt::format("{} {}", when, text));
  }

  template <int dim>
  LinearSolver<dim> &
  FSIProblem<dim>::linear_solver()
  {
    if (!newton)
      {
        setup_solver();
        newton->linear_solver().start_problem(discretization->n_levels() - 1);
      }
    return newton->linear_solver();
  }

  template <int dim>
  void
  FSIProblem<dim>::solve()
  {
    if (!input.time.steady())
      return solve_in_time();

    solve_steady();
    results->note_solve(history, least_jacobian);
    results->add_row(history);
    results->add_fields(history, true);
  }

  template <int dim>
  void
  FSIProblem<dim>::run()
  {
    make_grid();
    setup_dofs();
    try
      {
        solve();
        results->finish("finished", "");
        results->print_summary();
        logging::line("The results are in " + directory.path.string() + ".");
      }
    catch (const StopRequest &request)
      {
        results->finish("stopped", request.reason);
        logging::line(request.reason +
                      (input.time.steady() ? "" : " Continue with --resume."));
      }
    catch (const std::exception &error)
      {
        results->note_failure(describe_failure(error));
        throw;
      }
  }

  template class FSIProblem<2>;
  template class FSIProblem<3>;
} // namespace monofsi
