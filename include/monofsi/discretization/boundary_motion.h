#pragma once

#include <monofsi/discretization/domain.h>

// How the fluid's boundary moves, judged on the coarse mesh from the boundary
// values between time zero and the end.
namespace monofsi
{
  /// Holds the mesh on the fluid's boundary, except where a solid or a moving
  /// wall drags the rim of a wall or opening along. Held nodes beside a moving
  /// one would crush the cell between them.
  void
  choose_mesh_rules(Domain &domain, double end_time);

  /// Sets Domain::BoundaryFace::is_wall.
  void
  mark_walls(Domain &domain, double end_time);
} // namespace monofsi
