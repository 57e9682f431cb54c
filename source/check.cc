#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/check.h>
#include <monofsi/discretization/conservation.h>
#include <monofsi/discretization/discretization.h>
#include <monofsi/discretization/initial_state.h>
#include <monofsi/discretization/supports.h>
#include <monofsi/faceted_surfaces.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/output/checkpoint.h>
#include <monofsi/output/monitors.h>
#include <monofsi/run_size.h>
#include <monofsi/sensitivities/existence.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// Each name in a formula that is no constant must be that of the mesh's
    /// data.
    void
    check_data_names(const Case &input, const CoarseMesh &mesh)
    {
      std::vector<std::string> valid = input.parameters.constant_names();
      for (const auto &entry : mesh.data)
        valid.push_back(entry.first);
      valid.insert(valid.end(), {"x", "y", "z", "pi"});
      for (const Material &material : input.materials)
        for (const auto &[parameter, formula] : material.property_formulas())
          for (const std::string &name : formula.data_names())
            if (mesh.data.count(name) == 0)
              material.section.fail(parameter,
                                    "no constant is named " + in_quotes(name) +
                                      ", and no data in the mesh are. " +
                                      suggest(name, valid));
    }

    MeshOptions
    mesh_options(const Case &input, const std::filesystem::path &resumed)
    {
      MeshOptions  options{input.cells};
      unsigned int smoothing_method = SmoothingRecord::present_method;
      if (const auto stored = read_checkpoint_header(
            resumed.empty() && !input.time.steady() ? input.time.start_from :
                                                      resumed))
        {
          options.may_improve_division =
            stored->value("improved_division", false);
          smoothing_method = stored->value("smoothing_method", 1U);
        }
      for (const Material &material : input.materials)
        for (const auto &[parameter, formula] : material.property_formulas())
          for (const std::string &name : formula.data_names())
            options.data.push_back(name);

      std::vector<Formula> fibers;
      for (const Material &material : input.materials)
        if (material.is_solid())
          for (const Formula &direction : material.law->fiber_directions)
            fibers.push_back(direction);
      options.directions = find_direction_data(fibers);

      if (!input.smooth_surfaces.empty())
        options.smooth = [&input, smoothing_method](CoarseMesh &mesh,
                                                    const bool  will_split) {
          check_data_names(input, mesh);
          return smooth_named_surfaces(
            input, smoothing_method, mesh, will_split);
        };
      return options;
    }
  } // namespace

  CoarseMesh
  read_checked_mesh(const Case &input, const std::filesystem::path &resumed)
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
      mesh = read_mesh(
        input.mesh_file, input.dim, input.scale, mesh_options(input, resumed));
    });
    check_data_names(input, mesh);

    const Domain domain(
      mesh, input.materials, input.conditions, input.time.end, input.prestress);
    if (domain.prestress != 0 && !loose_solids(domain).empty())
      input.prestress.section.fail(
        "Pressure",
        "nothing holds the solid at " +
          mesh.to_string(mesh.center(loose_solids(domain)[0])) +
          ", so its unloaded shape has no place. Give it a 'wall', "
          "'displacement' or 'support' boundary.");
    if (input.needs_steady_state())
      check_solids_are_held(domain);
    check_monitors(domain, input.output);
    check_size(input, domain, {mesh, input.n_levels - 1});
    if (const RefinementSettings &refinement = input.refinement;
        refinement.is_local() && !mesh.unit->has_axes())
      refinement.section.fail(
        refinement.goal.empty() ? "Where" : "Goal",
        fmt::format("{} cannot be refined locally. Set 'Mesh/Cells = "
                    "hexahedra', which divides them into cells that can.",
                    mesh.cell_name()));
    check_variations(input, domain);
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
        Step first;
        first.time = first.size = input.time.next_time(0);
        first.rate = first.end_rate = 1 / first.size;
        first.theta                 = 0.5;
        check(first);
      }
  }

  template void
  check_boundary_values(const Case &, Equations<2> &);
  template void
  check_boundary_values(const Case &, Equations<3> &);
} // namespace monofsi
