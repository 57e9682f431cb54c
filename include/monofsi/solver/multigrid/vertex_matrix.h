#pragma once

#include <monofsi/solver/level_matrix.h>
#include <monofsi/solver/multigrid/vertex_space.h>

namespace monofsi
{
  /// This rank's share of the matrix of the vertex level: restriction times a
  /// level's matrix times interpolation, with two stabilisations.
  ///
  /// The flow's rows leave out the mesh's unknowns. The two systems can then be
  /// solved one after the other, which takes a quarter of the work.
  template <int dim>
  class VertexMatrix
  {
  public:
    template <typename Number>
    VertexMatrix(const VertexSpace<dim>         &space,
                 const LevelMatrix<dim, Number> &matrix);

    /// Calls `visit(row, column, value)`, with the indices of the VertexSpace.
    /// The entries come in the same order for every matrix of a level.
    template <typename Visitor>
    void
    for_each_entry(const Visitor &visit) const
    {
      for (int first = 0; first < space.n_indices; ++first)
        {
          const Rows &group = rows[first];
          auto        value = group.values.begin();
          for (const auto &[column, width] : group.columns)
            for (int j = 0; j < width; ++j)
              for (int i = 0; i < group.height; ++i)
                visit(first + i, column + j, *value++);
        }
    }

  private:
    /// Some sparse rows with the same columns. Their entries are stored by
    /// columns.
    struct Rows
    {
      int height = 0;

      /// The first index and the size of each group of columns.
      std::vector<std::pair<int, int>> columns;
      std::vector<double>              values;
    };

    /// Lets entries() find the columns of these rows, until close() is called.
    void
    open(const Rows &group);

    void
    close(const Rows &group);

    /// The entries of a group of columns, which is added if it is new.
    double *
    entries(Rows &group, int column, int width);

    /// Adds the row that has been gathered in `product` to those of the vertex
    /// level, and empties it.
    void
    restrict_product(const Patch &owned, unsigned int place);

    /// Adds the terms that let equal-order elements, and so coarse a level, be
    /// solved.
    void
    stabilize(const Equations<dim> &equations);

    const VertexSpace<dim> &space;

    /// By the first index of a group.
    std::vector<Rows> rows;

    /// Some rows of the level's matrix, times the interpolation.
    Rows product;

    /// By column: its place in the values of the open rows, or -1.
    std::vector<int> places;
  };
} // namespace monofsi
