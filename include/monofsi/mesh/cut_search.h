#pragma once

#include <monofsi/mesh/division.h>

namespace monofsi
{
  /// Looks for the rule under which cut_into_simplices() distorts some
  /// @p elements least. Their corners are numbered below @p n_vertices.
  ///
  /// A thin, curved element is sensitive to its cut. If its two large faces get
  /// diagonals that cross, then one simplex spans both diagonals, and the
  /// curvature can flatten or invert that simplex. Any ranks of the vertices
  /// give cuts that fit together, so we are free to search among the ranks.
  CutRule
  search_cut(const std::vector<Piece> &elements, std::size_t n_vertices);
} // namespace monofsi
