#pragma once

#include <deal.II/lac/la_parallel_vector.h>

namespace monofsi
{
  /// All unknowns of a level, or all its equations. The ghost entries are
  /// scratch space: whoever reads them calls import_ghosts() first.
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// Copies the ghost entries from their owners. Unlike deal.II's function, it
  /// leaves the vector open to writing.
  inline void
  import_ghosts(const Vector &vector)
  {
    vector.update_ghost_values();
    vector.set_ghost_state(false);
  }
} // namespace monofsi
