#include <monofsi/base/log.h>
#include <monofsi/base/machine.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/text.h>
#include <monofsi/base/timer.h>
#include <monofsi/check.h>
#include <monofsi/discretization/conservation.h>
#include <monofsi/discretization/discretization.h>
#include <monofsi/discretization/supports.h>
#include <monofsi/output/mesh_report.h>
#include <monofsi/output/monitors.h>
#include <monofsi/output/run_directory.h>
#include <monofsi/solver/memory_estimate.h>
#include <monofsi/traps.h>

#include <mpi.h>

namespace monofsi
{
  namespace
  {
    double
    memory_of(const Case &input, const Domain &domain)
    {
      return expected_memory(domain,
                             input.n_levels,
                             input.solver,
                             input.needs_steady_state() ? 0 :
                                                          1 / input.time.step);
    }

    /// Of all computers that the ranks run on.
    double
    total_memory()
    {
      MPI_Comm computer = MPI_COMM_NULL;
      int      n_here   = 1;
      MPI_Comm_split_type(
        MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &computer);
      MPI_Comm_size(computer, &n_here);
      MPI_Comm_free(&computer);
      return parallel::sum(available_memory() / n_here);
    }

    void
    check_size(const Case &input, const Domain &domain)
    {
      const CoarseMesh &mesh = domain.mesh;
      const double      n    = count_unknowns(mesh, input.n_levels - 1);
      const double needed = memory_of(input, domain), there = total_memory();
      if (needed > there)
        input.mesh.fail(
          "Levels",
          format(
            "%u levels make %.0f unknowns, which need about %.3g GB of memory, "
            "but there are %.3g GB. Use fewer levels or more machines%s.",
            input.n_levels,
            n,
            needed / 1e9,
            there / 1e9,
            input.n_levels == 1 ? ", or a coarser mesh with more levels" : ""));
      if (n > std::numeric_limits<int>::max())
        input.mesh.fail(
          "Levels",
          format("%u levels make %.0f unknowns; the limit is 2147483647.",
                 input.n_levels,
                 n));
    }

    template <int dim>
    void
    check_on_few_levels(const Case &input, CoarseMesh mesh)
    {
      // A few levels resolve the boundary values well enough to balance them.
      Discretization<dim> discretization(
        mesh, std::min(input.n_levels, mesh.cells.size() < 2000 ? 3U : 1U));
      const Domain domain(
        mesh, input.materials, input.conditions, input.time.end);
      discretization.setup_dofs(domain,
                                Differentiation::direct,
                                input.solver.pressure_space);
      check_boundary_values(input, discretization.finest());
    }
  } // namespace

  CoarseMesh
  read_checked_mesh(const Case &input)
  {
    const Timer timer("mesh");
    CoarseMesh  mesh;
    parallel::collectively([&] {
      std::error_code ignored;
      if (!std::filesystem::exists(input.mesh_file, ignored))
        input.mesh.fail(
          "File",
          "there is no file " + input.mesh_file.string() +
            ". A path is relative to the parameter file that holds it.");
      mesh = read_mesh(input.mesh_file, input.dim, input.scale);
    });

    const Domain domain(
      mesh, input.materials, input.conditions, input.time.end);
    if (input.needs_steady_state())
      check_solids_are_held(domain);
    check_monitors(domain, input.output);
    check_size(input, domain);
    return mesh;
  }

  template <int dim>
  void
  check_boundary_values(const Case &input, Equations<dim> &equations)
  {
    const ConservationCheck<dim> conservation(equations.level);
    const State                  rest  = equations.state_at_rest();
    const auto                   check = [&](const Step &step) {
      Vector y = rest.fields;
      equations.set_step(step, rest);
      equations.set_state(y);
      equations.constraints.impose(equations.iterate(), y);
      if (step.steady() || !conservation.needs_solution())
        conservation.check(step, rest.fields, y);
    };

    if (input.needs_steady_state())
      check({});
    if (!input.time.steady() &&
        input.time.start != TimeSettings::Start::checkpoint)
      {
        Vector y = rest.fields;
        if (!input.needs_steady_state())
          set_initial_velocity(equations.level, y);
        const double time = input.time.next_time(0);
        check({time, time, 1 / time, 0.5, 1});
      }
  }

  void
  print_overview(const Case &input, const Domain &domain)
  {
    const CoarseMesh  &mesh  = domain.mesh;
    const unsigned int ranks = parallel::n_ranks();
    logging::line(format("monofsi " MONOFSI_VERSION " on %u rank%s",
                         ranks,
                         ranks == 1 ? "" : "s"));
    logging::line(format("Mesh %s: %zu cells in %uD",
                         mesh.file.filename().c_str(),
                         mesh.cells.size(),
                         mesh.dim));
    logging::line(
      format("Level %u: %zu cells, %.0f unknowns; expected memory %.0f MB",
             input.n_levels,
             mesh.cells.size() << mesh.dim * (input.n_levels - 1),
             count_unknowns(mesh, input.n_levels - 1),
             memory_of(input, domain) / 1e6));
    if (input.n_levels == 1 && !input.solver.linear.direct)
      logging::line("With one level there is no multigrid: MUMPS solves each "
                    "linear system. For a\n"
                    "large mesh that costs more time and memory than a coarser "
                    "one with more Levels.");
    logging::line();
  }

  void
  check_case(const Case &input, const std::filesystem::path &directory)
  {
    const CoarseMesh mesh = read_checked_mesh(input);
    if (const auto &from = input.time.start_from;
        !input.time.steady() && !from.empty() &&
        !RunDirectory::holds_checkpoint(from))
      input.time.section.fail(
        "Start from",
        from.string() +
          " holds no checkpoint. Name the output directory of a run in time.");
    if (input.dim == 2)
      check_on_few_levels<2>(input, mesh);
    else
      check_on_few_levels<3>(input, mesh);

    const Domain domain(
      mesh, input.materials, input.conditions, input.time.end);
    print_overview(input, domain);
    logging::line(describe_mesh(mesh, &domain));
    parallel::on_root([&] { logging::line(write_tags(mesh, directory)); });
    warn_of_traps(input, domain);
    logging::line("The case is valid.");
  }

  void
  check_mesh(const std::filesystem::path &file,
             const std::filesystem::path &directory)
  {
    parallel::on_root([&] {
      // All that is printed is a parameter file.
      const CoarseMesh   mesh = read_mesh(file, 0, 1);
      std::istringstream report(describe_mesh(mesh, nullptr) + "\n" +
                                write_tags(mesh, directory));
      for (std::string line; std::getline(report, line);)
        logging::line(line.empty() ? "#" : "# " + line);
      logging::line("\n" + starter_parameters(mesh));
    });
  }

  template void
  check_boundary_values(const Case &, Equations<2> &);
  template void
  check_boundary_values(const Case &, Equations<3> &);
} // namespace monofsi
