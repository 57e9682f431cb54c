#pragma once

#include <monofsi/mesh/smoothing/facet_list.h>

// Smoothing goes through these steps, each with a header in this folder:
//
// 1. Facets finds the sharp edges and the planes, which stay as they are.
// 2. EdgeBulges fits a surface at each edge of the other chosen facets.
// 3. NearbyEdges lets the edges behind the surface follow it.
// 4. limit_bulges() makes sure that no cell is crushed.
namespace monofsi
{
  /// Curves the chosen faces of a faceted surface through its own vertices. No
  /// vertex moves, and so the result tells how each edge bulges. The rest of
  /// the boundary and of the faces between materials keeps its shape, unless it
  /// is the far side of a thin wall. See MeshOptions::smooth for @p will_split.
  Bulges
  smooth_surfaces(CoarseMesh          &mesh,
                  const SurfaceChoice &choice,
                  bool                 will_split);
} // namespace monofsi
