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
  template <int dim>
  void
  find_prestress(Discretization<dim>                  &discretization,
                 const PrestressSettings              &prestress,
                 std::optional<Unloading>              earlier,
                 const SolverSettings                 &settings,
                 const typename Newton<dim>::Observer &observer);
} // namespace monofsi
