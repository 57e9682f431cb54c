#pragma once

#include <monofsi/discretization/cell_directory.h>
#include <monofsi/discretization/local_forest.h>

#include <string>

namespace monofsi
{
  /// The cells that a checkpoint was written for. Their depths, by ascending
  /// id, tell all about how the mesh was refined.
  template <int dim>
  class StoredCells
  {
  public:
    /// One letter for each cell of a level, of which only rank 0 gets all. It
    /// is empty if all cells have the same depth. All ranks must call it.
    static std::string
    list_depths(const Level<dim> &level, const CellDirectory &directory);

    /// From that list and Level::index.
    StoredCells(unsigned int index, std::string depths);

    /// For messages: the settings that gave these cells.
    std::string
    settings() const;

    // All ranks must call these.

    bool
    are_those_of(const Level<dim> &level) const;

    /// Whether each cell of the level lies within one of these.
    bool
    are_below(const Level<dim> &level) const;

    LocalForest<dim>
    make_forest(const CoarseMesh &mesh) const;

    const unsigned int index;

  private:
    /// Of the stored cell at the first corner of a cell, which has this @p id
    /// on a level with this index.
    unsigned int
    depth_at(std::uint64_t id, unsigned int level) const;

    const std::string          depths;
    std::vector<std::uint64_t> ids;
  };
} // namespace monofsi
