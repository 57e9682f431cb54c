#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/check.h>
#include <monofsi/discretization/conservation.h>
#include <monofsi/discretization/discretization.h>
#include <monofsi/discretization/initial_state.h>
#include <monofsi/discretization/supports.h>
#include <monofsi/output/monitors.h>
#include <monofsi/run_size.h>

namespace monofsi
{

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
      mesh = read_mesh(input.mesh_file, input.dim, input.scale, input.cells);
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
