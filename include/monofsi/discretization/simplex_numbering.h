#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// Divides a mesh of triangles or tetrahedra among the ranks, and numbers the
  /// unknowns of its levels. p4est and deal.II's multigrid do that for
  /// quadrilaterals and hexahedra only.
  ///
  /// Each rank gets a run of the coarse cells, with all their descendants. A
  /// node belongs to the lowest rank that has a cell round it.
  template <int dim>
  class SimplexNumbering
  {
  public:
    explicit SimplexNumbering(const CoarseMesh &mesh);

    /// All ranks must call it.
    Numbering<dim>
    number_unknowns(unsigned int level) const;

  private:
    /// A point as a weighted mean of the vertices of its coarse cell. The
    /// weights are integers, so they are exact.
    using Weights = std::array<std::uint32_t, dim + 1>;

    /// The same point as every cell round it names it: each entry is a vertex
    /// of the mesh in its upper half and its weight in the lower, in descending
    /// order, or else zero.
    using Key = std::array<std::uint64_t, dim + 1>;

    struct Cell
    {
      std::uint64_t                id;
      unsigned int                 coarse;
      std::array<Weights, dim + 1> corners;
    };

    unsigned int
    owner_of(unsigned int coarse_cell) const;

    Weights
    weights_of(const Cell &cell, unsigned int node) const;

    Key
    key_of(unsigned int coarse_cell, const Weights &weights) const;

    /// The lowest rank that has a cell round the point, from @p first_rank on.
    unsigned int
    lowest_rank_at(const Key &key, unsigned int first_rank = 0) const;

    /// Calls `visit(cell)` for the descendants, so many @p generations down,
    /// that this rank owns or touches.
    template <typename Visitor>
    void
    descend(const Cell    &cell,
            unsigned int   generations,
            const Visitor &visit) const;

    const CoarseMesh  &mesh;
    const unsigned int rank, n_ranks;

    /// The coarse cells round each vertex, in ascending order.
    std::vector<std::vector<unsigned int>> cells_at;
  };
} // namespace monofsi
