#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// Where the cells of a level are, over all ranks. Each rank owns a few runs
  /// of cells that follow each other by their ids, and all ranks list all runs.
  class CellDirectory
  {
  public:
    /// All ranks must call it.
    template <int dim>
    explicit CellDirectory(const Level<dim> &level);

    /// The number of all cells.
    std::uint64_t
    size() const
    {
      return n_cells;
    }

    /// The place of an owned cell among all cells, by ascending id.
    std::uint64_t
    number_of(const unsigned int cell) const
    {
      return numbers[cell];
    }

    /// The owner of the cell that has this id, or whose descendant would.
    unsigned int
    owner_of(std::uint64_t id) const;

  private:
    struct Run
    {
      std::uint64_t first_id, size;
      unsigned int  owner;
    };

    std::vector<Run>           runs;
    std::vector<std::uint64_t> numbers;
    std::uint64_t              n_cells = 0;
  };
} // namespace monofsi
