#pragma once

#include <monofsi/mesh/smoothing/facets.h>

namespace monofsi
{
  /// A bend between two chosen facets, which smoothing would round off.
  struct Bend
  {
    std::array<unsigned int, 2> facets;
    VertexPair                  side;

    /// The angle by which the surface turns there [radians].
    double angle;

    /// About how far the smooth surface lies from the two facets. A chord of
    /// length w on a circle that turns by this angle per chord has angle w / 8.
    double gap;
  };

  /// Looks for a polygon that stands for a curve, among the bends for which
  /// @p matters holds: several in a row that turn the same way. It returns the
  /// bend of such a row that has the widest gap.
  ///
  /// A single kink, a corner that is cut off, a zigzag and a polygon whose
  /// sides have several cells are no such curves.
  std::optional<Bend>
  find_faceted_curve(const Facets                            &facets,
                     const std::function<bool(const Bend &)> &matters);
} // namespace monofsi
