#pragma once

#include <monofsi/case.h>
#include <monofsi/discretization/domain.h>

// What a case does about surfaces that are polygons in its mesh file.
namespace monofsi
{
  /// Smooths the case's `Mesh/Smooth surfaces` with the given
  /// SmoothingRecord::method. See MeshOptions::smooth for the other arguments.
  Bulges
  smooth_named_surfaces(const Case  &input,
                        unsigned int method,
                        CoarseMesh  &mesh,
                        bool         will_split);

  /// Warns if a polygon that stands for a curve spoils the case's results.
  void
  warn_of_facets(const Case &input, const Domain &domain);
} // namespace monofsi
