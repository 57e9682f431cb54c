#pragma once

#include <monofsi/discretization/prestress_settings.h>
#include <monofsi/solver/newton.h>

namespace monofsi
{
  /// Finds how a prestressed solid unloads, and gives each level its
  /// Iterate::inflation. That is a steady solve in which the mesh stays as it
  /// is: the unknown is the displacement that has led to it, and the stress of
  /// that has to balance the pressure.
  ///
  /// The @p earlier choice of a run that is resumed stands, unless the settings
  /// make one.
  ///
  /// Returns the solution of that solve.
  template <int dim>
  Vector
  find_prestress(Discretization<dim>                  &discretization,
                 const PrestressSettings              &prestress,
                 std::optional<Unloading>              earlier,
                 const SolverSettings                 &settings,
                 const typename Newton<dim>::Observer &observer);

  /// The step of that solve, at the whole pressure.
  inline Step
  unloading_step()
  {
    Step step;
    step.unloads = true;
    step.load    = 0;
    step.preload = 1;
    return step;
  }

  /// Iterate::inflation from its solution: the solid's part of it.
  template <int dim>
  Vector
  inflation_of(const Level<dim> &level, Vector solution)
  {
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      if (level.fields[i] != Field::solid_pressure && !level.solid[i])
        solution.local_element(i) = 0;
    return solution;
  }
} // namespace monofsi
