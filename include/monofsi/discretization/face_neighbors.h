#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// Finds the cell across a face, among this rank's cells of a level.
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
          {
            auto &pair                         = sides[level.center_of({c, f})];
            pair[pair[0].cell == none ? 0 : 1] = {c, f};
          }
    }

    std::optional<Face>
    across(const Face &face) const
    {
      const auto &pair  = sides[level.center_of(face)];
      const Face &other = pair[pair[0].cell == face.cell ? 1 : 0];
      return other.cell == none ? std::nullopt : std::optional(other);
    }

  private:
    static constexpr unsigned int none = dealii::numbers::invalid_unsigned_int;

    const Level<dim> &level;

    /// By the node in the middle of a face.
    std::vector<std::array<Face, 2>> sides;
  };
} // namespace monofsi
