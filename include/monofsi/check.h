#pragma once

#include <monofsi/case.h>
#include <monofsi/discretization/domain.h>

// What is checked before any solving, and what --check shows.

namespace monofsi
{
  template <int dim>
  class Equations;

  /// Reads a case's mesh, and refuses whatever in the case does not fit it or
  /// this machine's memory.
  CoarseMesh
  read_checked_mesh(const Case &input);

  /// Refuses boundary values and loads that are not finite, or that cannot
  /// conserve the volume of a closed domain.
  template <int dim>
  void
  check_boundary_values(const Case &input, Equations<dim> &equations);

  /// The mesh, the size and the expected memory, in a few lines.
  void
  print_overview(const Case &input, const Domain &domain);

  /// All checks and a full report, with the tags in `mesh.vtu`.
  void
  check_case(const Case &input, const std::filesystem::path &directory);

  /// The same for a mesh alone, and a parameter file to start from.
  void
  check_mesh(const std::filesystem::path &file,
             const std::filesystem::path &directory);
} // namespace monofsi
