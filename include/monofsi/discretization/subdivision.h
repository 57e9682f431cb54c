#pragma once

#include <monofsi/mesh/coarse_mesh.h>

#include <vector>

namespace monofsi
{
  /// How many cells a level has in each coarse cell. That is enough to judge
  /// its size and the shape of its cells, even before it is built.
  class Subdivision
  {
  public:
    /// That of @p depth uniform refinements.
    Subdivision(const CoarseMesh &mesh, unsigned int depth);

    /// From each rank's share of the @p counts. All ranks must call it.
    Subdivision(const CoarseMesh &mesh, std::vector<double> counts);

    double
    n_cells(const unsigned int coarse_cell) const
    {
      return counts[is_uniform() ? 0 : coarse_cell];
    }

    double
    n_cells() const;

    /// The mean number of cells along an edge of a coarse cell.
    double
    width(unsigned int coarse_cell) const;

    /// Whether all coarse cells have equally many.
    bool
    is_uniform() const
    {
      return counts.size() == 1;
    }

    bool
    is_refined() const;

    /// Exact for uniform refinement, and otherwise within about a tenth.
    double
    n_unknowns() const;

    /// Roughly, that of the level below.
    Subdivision
    coarser() const;

    /// That of one more uniform refinement.
    Subdivision
    finer() const;

  private:
    const CoarseMesh   *mesh;
    std::vector<double> counts;
  };
} // namespace monofsi
