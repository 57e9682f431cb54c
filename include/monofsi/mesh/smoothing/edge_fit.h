#pragma once

#include <monofsi/mesh/smoothing/facets.h>
#include <monofsi/mesh/smoothing/local_surface.h>

namespace monofsi
{
  /// Fits a surface to the vertices near an edge of facet @p f, on that facet's
  /// side of any sharp edge, and without the facets that are @p left_out. Both
  /// facets at a linked edge get the same surface.
  LocalSurface
  fit_at_edge(const Facets                    &facets,
              unsigned int                     f,
              const VertexPair                &edge,
              const std::vector<unsigned int> &left_out = {});

  /// The same for the facet's diagonal, whose @p bulge is known already.
  LocalSurface
  fit_at_diagonal(const Facets &facets, unsigned int f, const Vector3 &bulge);
} // namespace monofsi
