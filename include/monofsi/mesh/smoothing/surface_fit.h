#pragma once

#include <monofsi/mesh/smoothing/local_surface.h>

#include <optional>
#include <vector>

namespace monofsi
{
  /// A vertex near an edge, and how much it counts in a fit.
  struct FitPoint
  {
    Vector3 position;
    double  weight;
  };

  /// Prescribes a surface's curvature in one direction: a chord of the surface
  /// with this `span` has this `bulge`.
  struct KnownChord
  {
    Vector3 span, bulge;
  };

  /// Bends a @p plane through an edge, so that it passes as near as it can to
  /// some @p points in the sense of least squares. If they lie on a circle, a
  /// cylinder or a sphere, the result is exactly that.
  ///
  /// The result is a continuous function of the input, and does not depend on
  /// the direction of the edge or on the sign of the plane's normal.
  LocalSurface
  fit_surface(const LocalSurface              &plane,
              const std::vector<FitPoint>     &points,
              const std::optional<KnownChord> &known);
} // namespace monofsi
