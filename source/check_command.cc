#include <monofsi/adaptivity/formula_refinement.h>
#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/check.h>
#include <monofsi/check_command.h>
#include <monofsi/discretization/discretization.h>
#include <monofsi/output/mesh_report.h>
#include <monofsi/output/run_directory.h>
#include <monofsi/run_size.h>
#include <monofsi/traps.h>

#include <sstream>

namespace monofsi
{
  namespace
  {
    template <int dim>
    void
    check_on_few_levels(const Case &input, CoarseMesh mesh)
    {
      // A few levels resolve the boundary values well enough to balance them.
      auto hierarchy =
        Hierarchy<dim>::make(mesh,
                             std::min(input.n_levels,
                                      mesh.cells.size() < 2000 ? 3U : 1U),
                             false);
      const Domain        domain(mesh,
                          input.materials,
                          input.conditions,
                          input.time.end,
                          input.prestress);
      Discretization<dim> discretization(std::move(hierarchy),
                                         domain,
                                         Differentiation::direct,
                                         input.solver.pressure_space);
      check_boundary_values(input, discretization.finest());
    }
  } // namespace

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
      mesh, input.materials, input.conditions, input.time.end, input.prestress);
    print_overview(input,
                   domain,
                   input.refinement.where.is_zero() ?
                     Subdivision(mesh, input.n_levels - 1) :
                   input.dim == 2 ?
                     refine_by_formula<2>(input, domain).subdivision() :
                     refine_by_formula<3>(input, domain).subdivision());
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
      const CoarseMesh mesh = read_mesh(file, 0, 1);
      for (const std::string &sentence : mesh.warnings)
        logging::warning(sentence);
      std::istringstream report(describe_mesh(mesh, nullptr) + "\n" +
                                write_tags(mesh, directory));
      for (std::string line; std::getline(report, line);)
        logging::line(line.empty() ? "#" : "# " + line);
      logging::line("\n" + starter_parameters(mesh));
    });
  }
} // namespace monofsi
