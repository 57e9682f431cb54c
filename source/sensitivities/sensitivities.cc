#include <monofsi/base/log.h>
#include <monofsi/base/timer.h>
#include <monofsi/input/text.h>
#include <monofsi/sensitivities/monitor_slopes.h>
#include <monofsi/sensitivities/sensitivities.h>
#include <monofsi/solver/prestress.h>

namespace monofsi
{
  namespace
  {
    /// Sets the equations to the solution of a problem. That also clears what
    /// Newton's method may have left to alter the Jacobian.
    template <int dim>
    void
    move_to(const SteadyProblem &problem, Equations<dim> &equations)
    {
      equations.set_step(problem.step, equations.state_at_rest());
      equations.set_pseudo_rate(0);
      equations.set_state(problem.solution);
    }
  } // namespace

  template <int dim>
  Sensitivities<dim>::Sensitivities(const Case                  &input,
                                    Discretization<dim>         &discretization,
                                    LinearSolver<dim>           &linear,
                                    const Vector                &unloading,
                                    const std::function<void()> &observer)
    : input(input)
    , discretization(discretization)
    , linear(linear)
    , level(discretization.finest().level)
    , dependent_parameters(DependentParameter::list(input.parameters))
    , varied(level, discretization.numbering(), observer)
  {
    const Iterate &iterate = discretization.finest().iterate();
    loaded = {iterate.step, iterate.now, iterate.inflation, iterate.unloading};

    // Without a prestress, the unloaded shape is the mesh.
    unloaded = {unloading_step(),
                unloading.size() > 0 ? unloading : level.make_vector(),
                {},
                iterate.unloading};
    move_to(loaded, discretization.finest());

    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      cells.push_back({level.cells[c].coarse,
                       level.placement_of(level.cells[c]),
                       level.cells[c].coarse_faces});
  }

  template <int dim>
  Vector
  Sensitivities<dim>::inflation_slope(const Variation &variation)
  {
    Equations<dim> &equations = discretization.finest();
    move_to(unloaded, equations);

    SolverCounts      counts;
    LinearSolver<dim> solver(discretization, input.solver, counts);
    solver.start_problem(level.index);
    const Vector slope = Tangent<dim>(unloaded, equations, solver, varied)
                           .find(variation, nullptr);

    move_to(loaded, equations);
    return inflation_of(level, slope);
  }

  template <int dim>
  std::vector<double>
  Sensitivities<dim>::find(const Variation &variation)
  {
    check_formulas(variation, level.domain, cells);
    if (variation.parameters.empty())
      return monitor_slopes(variation, loaded, {}, varied);

    const bool has_prestress =
      level.domain.prestress != 0 ||
      std::any_of(variation.parameters.begin(),
                  variation.parameters.end(),
                  [](const DependentParameter &parameter) {
                    return parameter.section_kind == "Prestress";
                  });
    const Vector of_inflation =
      has_prestress ? inflation_slope(variation) : Vector();
    const Vector *const inflation = has_prestress ? &of_inflation : nullptr;

    const Vector of_solution =
      Tangent<dim>(loaded, discretization.finest(), linear, varied)
        .find(variation, inflation);
    return monitor_slopes(variation,
                          loaded,
                          {variation.parameters, &of_solution, inflation},
                          varied);
  }

  template <int dim>
  std::vector<double>
  Sensitivities<dim>::derivatives_by(const std::string &constant)
  {
    const Timer         timer("sensitivities");
    const auto         &columns = input.output.columns;
    std::vector<double> slopes(columns.size(), std::nan(""));
    try
      {
        slopes = find(Variation(input, dependent_parameters, constant));
      }
    catch (const NoDerivative &reason)
      {
        move_to(loaded, discretization.finest());
        logging::warning("There are no derivatives by '" + constant +
                         "', because " + reason.what());
        return slopes;
      }

    std::vector<std::string> failed;
    for (std::size_t k = 0; k < columns.size(); ++k)
      if (std::isnan(slopes[k]))
        failed.push_back(columns[k].name);
    if (!failed.empty())
      logging::warning("There is no derivative of " + join(failed, ", ") +
                       " by '" + constant +
                       "', because no step makes the difference quotient "
                       "converge. The value may have a kink or a jump there.");
    return slopes;
  }

  template class Sensitivities<2>;
  template class Sensitivities<3>;
} // namespace monofsi
