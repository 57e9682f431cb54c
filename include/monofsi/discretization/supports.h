#pragma once

#include <monofsi/discretization/domain.h>

// Which motions the boundary conditions allow, judged on the coarse mesh.

namespace monofsi
{
  /// The directions in which a face's condition fixes the material's position,
  /// if only with a spring.
  std::vector<Vector3>
  restrained_directions(const Domain::BoundaryFace &face, unsigned int dim);

  /// The first cell of each solid body that could shift or turn freely.
  std::vector<unsigned int>
  loose_solids(const Domain &domain);

  /// Refuses a solid that could move as a rigid body, for it has no steady
  /// state.
  void
  check_solids_are_held(const Domain &domain);
} // namespace monofsi
