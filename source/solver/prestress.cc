#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/solver/full_multigrid.h>
#include <monofsi/solver/prestress.h>

namespace monofsi
{
  namespace
  {
    /// Where a whole unloaded shape is near, Newton needs far fewer steps than
    /// this.
    constexpr unsigned int most_search_iterations = 10;

    template <int dim>
    Vector
    unload(Discretization<dim>                  &discretization,
           const Unloading                       unloading,
           SolverSettings                        settings,
           const typename Newton<dim>::Observer &observer)
    {
      logging::line(unloading == Unloading::whole ?
                      "Finding the unloaded shape." :
                      "Finding a local prestrain.");
      if (unloading == Unloading::whole)
        settings.newton.max_iterations =
          std::min(settings.newton.max_iterations, most_search_iterations);
      for (unsigned int level = 0; level < discretization.n_levels(); ++level)
        discretization[level].set_inflation({}, unloading);

      SolverCounts counts;
      Newton<dim>  newton(discretization, settings, counts, observer);
      std::optional<PartialSolution> partial;
      Vector                         solution = climb_levels(discretization,
                                     newton,
                                     settings.newton.steady_tolerance,
                                     unloading_step(),
                                     partial)
                          .state.fields;

      Vector inflation = inflation_of(discretization.finest().level, solution);
      for (unsigned int level = discretization.n_levels(); level-- > 0;)
        {
          discretization[level].set_inflation(inflation, unloading);
          if (level > 0)
            inflation = discretization.coarsen(level, inflation);
        }
      logging::line();
      return solution;
    }
  } // namespace

  template <int dim>
  Vector
  find_prestress(Discretization<dim>                  &discretization,
                 const PrestressSettings              &prestress,
                 const std::optional<Unloading>        earlier,
                 const SolverSettings                 &settings,
                 const typename Newton<dim>::Observer &observer)
  {
    const std::optional<Unloading> choice =
      prestress.unloading ? prestress.unloading : earlier;
    const std::string failure =
      prestress.section.where("Pressure") + ": no unloaded shape was found";
    if (choice != Unloading::local)
      try
        {
          return unload(discretization, Unloading::whole, settings, observer);
        }
      catch (const SolverError &error)
        {
          if (choice)
            throw SolverError(failure + ": " + error.what() +
                              " Check the pressure and the stiffness, or set "
                              "'Unloading = local'.");
          logging::line(std::string("There seems to be none: ") + error.what());
        }

    Vector solution;
    try
      {
        solution = unload(discretization, Unloading::local, settings, observer);
      }
    catch (const SolverError &error)
      {
        throw SolverError(
          failure + ", and no stress that bears the pressure: " + error.what() +
          " Check the pressure and the stiffness.");
      }
    if (!prestress.unloading)
      logging::warning(
        failure +
        ", as is common for a thin wall with bumps. The mesh is in equilibrium "
        "all the same, by a prestrain that is found point by point; without "
        "load the solid would keep a residual stress. Set 'Unloading = local' "
        "to accept that without the search, or 'whole' to refuse it.");
    return solution;
  }

  template Vector
  find_prestress(Discretization<2> &,
                 const PrestressSettings &,
                 std::optional<Unloading>,
                 const SolverSettings &,
                 const Newton<2>::Observer &);
  template Vector
  find_prestress(Discretization<3> &,
                 const PrestressSettings &,
                 std::optional<Unloading>,
                 const SolverSettings &,
                 const Newton<3>::Observer &);
} // namespace monofsi
