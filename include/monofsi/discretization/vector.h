#pragma once

#include <deal.II/lac/la_parallel_vector.h>

namespace monofsi
{
  /// All unknowns of a level, or all its equations. The ghost entries are
  /// scratch space: whoever reads them calls import_ghosts() first.
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// A vector that may be left out, and then has the size zero on all ranks. A
  /// plain one that is assigned an empty vector keeps its size on a rank that
  /// owns none of its entries.
  struct OptionalVector : Vector
  {
    OptionalVector()                       = default;
    OptionalVector(const OptionalVector &) = default;
    OptionalVector(const Vector &other)
      : Vector(other)
    {}

    OptionalVector &
    operator=(const OptionalVector &other)
    {
      if (other.size() > 0)
        Vector::operator=(other);
      else
        Vector().swap(*this);
      return *this;
    }
  };

  /// Copies the ghost entries from their owners. Unlike deal.II's function, it
  /// leaves the vector open to writing.
  inline void
  import_ghosts(const Vector &vector)
  {
    vector.update_ghost_values();
    vector.set_ghost_state(false);
  }
} // namespace monofsi
