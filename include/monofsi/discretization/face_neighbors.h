#pragma once

#include <monofsi/discretization/level.h>

#include <map>

namespace monofsi
{
  /// Finds the cells across a face, among this rank's cells of a level.
  template <int dim>
  class FaceNeighbors
  {
  public:
    using Face = typename Level<dim>::Face;

    explicit FaceNeighbors(const Level<dim> &level)
      : level(level)
      , sides(level.offsets.size(), {{{none, 0}, {none, 0}}})
    {
      for (unsigned int c = 0; c < level.cells.size(); ++c)
        for (unsigned int f = 0; f < level.unit.faces.size(); ++f)
          if (hangs({c, f}))
            smaller_cells[level.center_of({c, f})].push_back(c);
          else
            {
              auto &pair = sides[level.center_of({c, f})];
              pair[pair[0].cell == none ? 0 : 1] = {c, f};
            }
    }

    /// The other side, if a cell of the same size has it.
    std::optional<Face>
    across(const Face &face) const
    {
      const auto &pair  = sides[level.center_of(face)];
      const Face &other = pair[pair[0].cell == face.cell ? 1 : 0];
      return other.cell == none || hangs(face) ? std::nullopt :
                                                 std::optional(other);
    }

    /// The larger cell across a face, or the smaller ones.
    std::vector<unsigned int>
    unequal_cells(const Face &face) const
    {
      const auto smaller = smaller_cells.find(level.center_of(face));
      if (smaller == smaller_cells.end())
        return {};
      return hangs(face) ? std::vector{sides[smaller->first][0].cell} :
                           smaller->second;
    }

  private:
    static constexpr unsigned int none = dealii::numbers::invalid_unsigned_int;

    bool
    hangs(const Face &face) const
    {
      return level.cells[face.cell].hanging.hangs(
        level.unit.faces[face.face].center);
    }

    const Level<dim> &level;

    /// Both by the node in the middle of a face.
    std::vector<std::array<Face, 2>>                  sides;
    std::map<unsigned int, std::vector<unsigned int>> smaller_cells;
  };
} // namespace monofsi
