#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// The cells of a coarse level that hold this rank's cells of a finer one.
  /// Some of them may belong to other ranks.
  template <int dim>
  struct Ancestors
  {
    /// All ranks must call it.
    Ancestors(const Level<dim> &coarse, const Level<dim> &fine);

    /// As in Level::Cell, with the cell's centre and Level::axes_of().
    struct Cell
    {
      std::uint64_t id;
      unsigned int  depth;
      std::uint32_t hanging;

      /// Into a vector of `partitioner`.
      PerNode<dim, unsigned int> offsets;
      unsigned int               pressure;

      Tensor<1, dim> center;
      Tensor<2, dim> axes;
    };

    /// By ascending id.
    std::vector<Cell> cells;

    /// For each owned cell of the fine level, its entry of `cells`.
    std::vector<unsigned int> of_cell;

    /// For the coarse level's vectors, with the ghost entries of these cells.
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  };
} // namespace monofsi
