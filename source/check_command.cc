#include <monofsi/adaptivity/formula_refinement.h>
#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/check.h>
#include <monofsi/check_command.h>
#include <monofsi/discretization/discretization.h>
#include <monofsi/output/mesh_report.h>
#include <monofsi/output/run_directory.h>
#include <monofsi/run_size.h>
#include <monofsi/starter/starter.h>
#include <monofsi/traps.h>

#include <fmt/core.h>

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

    /// Refuses all that a run would refuse before it solves. Returns the mesh.
    CoarseMesh
    validate(const Case &input)
    {
      CoarseMesh mesh = read_checked_mesh(input);
      if (const auto &from = input.time.start_from;
          !input.time.steady() && !from.empty() &&
          !RunDirectory::holds_checkpoint(from))
        input.time.section.fail("Start from",
                                from.string() +
                                  " holds no checkpoint. Name the output "
                                  "directory of a run in time.");
      if (input.dim == 2)
        check_on_few_levels<2>(input, mesh);
      else
        check_on_few_levels<3>(input, mesh);
      return mesh;
    }

    /// Warns and returns true if even the file's own mesh is too large for this
    /// machine. That is no error, since the case may be meant for a cluster.
    bool
    warn_if_too_large(const Case &input, const CoarseMesh &mesh)
    {
      if (input.n_levels > 1)
        return false;
      const Domain domain(mesh,
                          input.materials,
                          input.conditions,
                          input.time.end,
                          input.prestress);
      try
        {
          check_size(input, domain, {mesh, 0});
          return false;
        }
      catch (const InputError &error)
        {
          logging::warning(error.what());
          return true;
        }
    }

    /// What was done to the file's mesh before it was measured.
    std::string
    describe_preparation(const Case &input, const CoarseMesh &mesh)
    {
      std::string text;
      if (!mesh.divided_from.empty())
        text += fmt::format(
          "The file's {} are divided into {} {}; see Mesh/Cells.\nThe tables "
          "count these cells and their faces.\n",
          mesh.divided_from,
          mesh.cells.size(),
          mesh.cell_name());
      if (input.scale != 1)
        text +=
          fmt::format("Lengths are the file's times {:g}.\n", input.scale);
      if (!mesh.smoothing.summary.empty())
        text += mesh.smoothing.summary + "\n";
      return text.empty() ? text : text + "\n";
    }
  } // namespace

  void
  check_case(const Case &input, const std::filesystem::path &directory)
  {
    const CoarseMesh mesh = validate(input);
    const Domain     domain(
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
  check_mesh(const std::filesystem::path    &file,
             const std::vector<std::string> &overrides,
             const std::filesystem::path    &directory)
  {
    std::optional<Starter> starter;
    parallel::collectively([&] { starter.emplace(file, overrides); });
    const Case &input = starter->input();
    CoarseMesh &mesh  = starter->mesh;

    // The guesses alone are known to be valid. Overrides may not be, and they
    // may ask for smoothing, which needs the whole case.
    if (!warn_if_too_large(input, mesh) && !overrides.empty())
      mesh = validate(input);
    for (const std::string &sentence : input.parameters.idle_parameters())
      logging::warning(sentence);
    for (const std::string &sentence : mesh.warnings)
      logging::warning(sentence);

    parallel::on_root([&] {
      // All that is printed is a parameter file.
      std::istringstream report(describe_preparation(input, mesh) +
                                describe_mesh(mesh, nullptr) + "\n" +
                                write_tags(mesh, directory));
      for (std::string line; std::getline(report, line);)
        logging::line(line.empty() ? "#" : "# " + line);
      logging::line("\n" + starter->text());
    });
  }
} // namespace monofsi
