#include <monofsi/base/errors.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/output/monitors.h>
#include <monofsi/sensitivities.h>
#include <monofsi/solver/advice.h>
#include <monofsi/solver/prestress.h>

#include <fmt/core.h>

#include <list>

namespace monofsi
{
  namespace
  {
    /// The step of the differences, as a share of the constant. Their error is
    /// about its square, and rounding errors are divided by it.
    constexpr double relative_step = 1e-4;

    /// Of each linear solve.
    constexpr double tangent_reduction = 1e-7;

    /// The case with a constant changed by `shift` steps. A derivative is the
    /// sum of such cases' values, each times its `weight`, over the step.
    struct VariedCase
    {
      double shift, weight;
      Case   input;
    };

    /// Central differences, or else one-sided ones of the same order, for a
    /// constant at the end of its range.
    std::list<VariedCase>
    vary(const Case &input, const std::string &name, const double step)
    {
      using Stencil     = std::vector<std::pair<double, double>>;
      const auto refuse = [&](const std::string &reason) {
        input.sensitivities.fail("Constants",
                                 "the case cannot be differentiated by '" +
                                   name + "', because " + reason);
      };

      std::string fault;
      for (const Stencil &stencil : {Stencil{{-1, -0.5}, {1, 0.5}},
                                     Stencil{{0, -1.5}, {1, 2}, {2, -0.5}},
                                     Stencil{{0, 1.5}, {-1, -2}, {-2, 0.5}}})
        {
          std::list<VariedCase> cases;
          try
            {
              for (const auto &[shift, weight] : stencil)
                cases.push_back(
                  {shift,
                   weight,
                   Case(input.parameters.with_constant(
                     name, input.parameters.constant(name) + shift * step))});
            }
          catch (const InputError &error)
            {
              fault = error.what();
              continue;
            }

          for (const VariedCase &varied : cases)
            if (varied.input.scale != input.scale)
              refuse(
                "it enters 'Mesh/Scale', and the mesh must stay as it is.");
            else if ((varied.input.prestress.pressure == 0) !=
                     (input.prestress.pressure == 0))
              refuse("it enters a 'Prestress/Pressure' that is zero.");
          return cases;
        }
      refuse("no value near its own is valid: " + fault);
      return {};
    }

    double
    first_step(const Case &input, const std::string &name)
    {
      const double value = input.parameters.constant(name);
      return relative_step * (value != 0 ? std::abs(value) : 1);
    }

    /// The finest level again, for a varied case. Its vectors are laid out as
    /// those of the original.
    template <int dim>
    struct VariedLevel
    {
      VariedLevel(const VariedCase     &varied,
                  const Level<dim>     &original,
                  const Numbering<dim> &numbering)
        : shift(varied.shift)
        , weight(varied.weight)
        , input(varied.input)
        , domain(original.domain.file_mesh,
                 input.materials,
                 input.conditions,
                 input.time.end,
                 input.prestress)
        , level(domain, original.index, original.pressure_space, numbering)
        , equations(level, Differentiation::direct)
      {}

      const double     shift, weight;
      const Case       input;
      const Domain     domain;
      const Level<dim> level;
      Equations<dim>   equations;
      Vector           y;
    };

    /// Leaves each varied level at its own solution, to first order, given that
    /// the @p original equations are at theirs. Returns the change per step.
    template <int dim>
    Vector
    follow_solution(std::list<VariedLevel<dim>> &levels,
                    const Equations<dim>        &original,
                    LinearSolver<dim>           &linear)
    {
      const Iterate &iterate = original.iterate();
      Vector rhs = original.level.make_vector(), residual = rhs, change = rhs,
             lift = rhs;
      for (VariedLevel<dim> &varied : levels)
        {
          Equations<dim> &equations = varied.equations;
          equations.set_step(iterate.step, equations.state_at_rest());
          varied.y = iterate.now;
          equations.constraints.impose(equations.iterate(), varied.y);
          equations.set_state(varied.y);
          equations.residual(residual);
          rhs.add(-varied.weight, residual);
          lift.add(varied.weight, varied.y);
        }

      // The solver measures errors against fields of the solution's own size.
      rhs /= relative_step;
      original.constraints.remove_rows(rhs);
      if (!linear.solve(change, rhs, tangent_reduction, true))
        throw SolverError("GMRES did not converge for a sensitivity (" +
                          advice_for_multigrid(original) + ").");
      change *= relative_step;

      for (VariedLevel<dim> &varied : levels)
        {
          varied.y.add(varied.shift, change);
          varied.equations.set_state(varied.y);
        }
      return change += lift;
    }

    /// The same for the prestress, which the varied levels then keep.
    template <int dim>
    void
    follow_prestress(std::list<VariedLevel<dim>> &levels,
                     Discretization<dim>         &discretization,
                     const SolverSettings        &settings,
                     const Vector                &unloading)
    {
      Equations<dim> &original = discretization.finest();
      const Iterate   loaded   = original.iterate();
      for (VariedLevel<dim> &varied : levels)
        varied.equations.set_inflation({}, loaded.unloading);

      original.set_step(unloading_step(), original.state_at_rest());
      original.set_state(unloading);
      SolverCounts      counts;
      LinearSolver<dim> linear(discretization, settings, counts);
      linear.start_problem(original.level.index);
      follow_solution(levels, original, linear);

      for (VariedLevel<dim> &varied : levels)
        varied.equations.set_inflation(inflation_of(varied.level, varied.y),
                                       loaded.unloading);
      original.set_step(loaded.step, loaded.past);
      original.set_state(loaded.now);
    }

    /// The largest share by which a change alters a field that is not zero.
    template <int dim>
    double
    relative_change(const Equations<dim> &equations, const Vector &change)
    {
      FieldNorms<dim> norms(equations.level);
      const PerField  sizes  = norms.sizes(equations.iterate().now),
                     changes = norms.sizes(change);
      norms.set_scales({sizes}, equations.iterate());

      double largest = 0;
      for (const Field f : all_fields)
        if (sizes[f] >= norms.field_scales()[f])
          largest = std::max(largest, changes[f] / sizes[f]);
      return largest;
    }
  } // namespace

  void
  check_variations(const Case &input)
  {
    parallel::collectively([&] {
      for (const std::string &name : input.varied_constants)
        vary(input, name, first_step(input, name));
    });
  }

  template <int dim>
  Summary::Sensitivities
  find_sensitivities(const Case          &input,
                     Discretization<dim> &discretization,
                     LinearSolver<dim>   &linear,
                     const Vector        &unloading)
  {
    const Timer           timer("sensitivities");
    const Equations<dim> &original  = discretization.finest();
    const Numbering<dim>  numbering = discretization.numbering();

    std::list<VariedLevel<dim>> levels;
    const auto take_step = [&](const std::string &name, const double step) {
      levels.clear();
      for (const VariedCase &varied : vary(input, name, step))
        levels.emplace_back(varied, original.level, numbering);
      if (unloading.size() > 0)
        follow_prestress(levels, discretization, input.solver, unloading);
      return relative_change(original,
                             follow_solution(levels, original, linear));
    };

    Summary::Sensitivities result;
    for (const std::string &name : input.varied_constants)
      {
        // A constant that is zero has no size of its own, so its effect gives
        // it one.
        double step = first_step(input, name);
        if (const double effect = take_step(name, step) / relative_step;
            input.parameters.constant(name) == 0 && effect > 0 &&
            (effect < 0.1 || effect > 10))
          take_step(name,
                    step /= std::max(effect, relative_step * relative_step));

        std::vector<double> derivatives(input.output.columns.size());
        for (VariedLevel<dim> &varied : levels)
          {
            const std::vector<double> values =
              Monitors<dim>(varied.equations, varied.input.output)
                .steady_values();
            for (std::size_t k = 0; k < values.size(); ++k)
              derivatives[k] += varied.weight * values[k] / step;
          }
        result.emplace_back(name, derivatives);
      }
    return result;
  }

  template Summary::Sensitivities
  find_sensitivities(const Case &,
                     Discretization<2> &,
                     LinearSolver<2> &,
                     const Vector &);
  template Summary::Sensitivities
  find_sensitivities(const Case &,
                     Discretization<3> &,
                     LinearSolver<3> &,
                     const Vector &);
} // namespace monofsi
