#include <monofsi/base/errors.h>
#include <monofsi/sensitivities/varied_equations.h>

namespace monofsi
{
  namespace
  {
    /// The domain of a varied case. A Domain decides from the boundary values
    /// how the mesh may move; this one takes those rules from the @p original.
    std::unique_ptr<const Domain>
    domain_like(const Domain &original, const Case &input)
    {
      auto domain = std::make_unique<Domain>(original.file_mesh,
                                             input.materials,
                                             input.conditions,
                                             input.time.end,
                                             input.prestress);
      AssertThrow(domain->boundary.size() == original.boundary.size(),
                  dealii::ExcMessage("A varied case has other faces."));
      for (std::size_t k = 0; k < original.boundary.size(); ++k)
        {
          domain->boundary[k].mesh_rule = original.boundary[k].mesh_rule;
          domain->boundary[k].is_wall   = original.boundary[k].is_wall;
        }
      return domain;
    }

    /// start + step change, where an empty start is zero.
    Vector
    advanced(const Vector &start, const double step, const Vector *change)
    {
      if (change == nullptr)
        return start;
      Vector result = *change;
      result *= step;
      if (start.size() > 0)
        result += start;
      return result;
    }
  } // namespace

  template <int dim>
  struct VariedEquations<dim>::Built
  {
    Built(std::unique_ptr<const Case> varied_case,
          const Level<dim>           &original,
          const Numbering<dim>       &numbering)
      : input(std::move(varied_case))
      , domain(domain_like(original.domain, *input))
      , level(*domain, original.index, original.pressure_space, numbering)
      , equations(level, Differentiation::direct)
    {}

    const std::unique_ptr<const Case>   input;
    const std::unique_ptr<const Domain> domain;
    const Level<dim>                    level;
    Equations<dim>                      equations;
  };

  template <int dim>
  VariedEquations<dim>::VariedEquations(const Level<dim>     &original,
                                        Numbering<dim>        numbering,
                                        std::function<void()> before_each)
    : original(original)
    , numbering(std::move(numbering))
    , before_each(std::move(before_each))
    , unvaried(
        std::make_unique<Equations<dim>>(original, Differentiation::direct))
  {}

  template <int dim>
  VariedEquations<dim>::~VariedEquations() = default;

  template <int dim>
  const Equations<dim> *
  VariedEquations<dim>::at(const Variation     &variation,
                           const SteadyProblem &problem,
                           const Direction     &direction,
                           const double         step,
                           Vector              &residual)
  {
    before_each();
    varied.reset();
    try
      {
        if (step != 0 && !direction.parameters.empty())
          varied =
            std::make_unique<Built>(variation.varied_case(direction.parameters,
                                                          step),
                                    original,
                                    numbering);

        Equations<dim> &equations = varied ? varied->equations : *unvaried;
        equations.set_inflation(
          advanced(problem.inflation, step, direction.inflation),
          problem.unloading);
        equations.set_step(problem.step, equations.state_at_rest());
        equations.set_state(
          advanced(problem.solution, step, direction.solution));
        residual = equations.level.make_vector();
        return equations.residual(residual) > 0 ? &equations : nullptr;
      }
    catch (const InputError &)
      {
        return nullptr;
      }
  }

  template class VariedEquations<2>;
  template class VariedEquations<3>;
} // namespace monofsi
