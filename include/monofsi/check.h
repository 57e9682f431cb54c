#pragma once

#include <monofsi/case.h>
#include <monofsi/discretization/domain.h>

// What is checked before any solving.

namespace monofsi
{
  template <int dim>
  class Equations;

  /// Reads a case's mesh, and refuses whatever in the case does not fit it or
  /// this machine's memory. If the run continues the one that is stored in the
  /// directory @p resumed, or in 'Time/Start from', it gets that run's cells.
  CoarseMesh
  read_checked_mesh(const Case                  &input,
                    const std::filesystem::path &resumed = {});

  /// Refuses boundary values and loads that are not finite, or that cannot
  /// conserve the volume of a closed domain.
  template <int dim>
  void
  check_boundary_values(const Case &input, Equations<dim> &equations);

} // namespace monofsi
