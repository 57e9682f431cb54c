#pragma once

#include <monofsi/mesh/coarse_mesh.h>

namespace monofsi
{
  /// The worst cells of a mesh. Both figures are 1 for a cell with equal edges
  /// and angles.
  struct MeshQuality
  {
    struct Extreme
    {
      double       value = 1;
      unsigned int cell  = 0;
    };

    /// See UnitCell::scaled_jacobian().
    Extreme least_scaled_jacobian;

    /// The greatest over the least distance from a face to the far side of the
    /// cell.
    Extreme largest_aspect_ratio;
  };

  MeshQuality
  measure_quality(const CoarseMesh &mesh);
} // namespace monofsi
