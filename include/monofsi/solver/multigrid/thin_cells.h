#pragma once

#include <monofsi/discretization/domain.h>
#include <monofsi/discretization/subdivision.h>
#include <monofsi/solver/settings.h>

namespace monofsi
{
  /// The cells of the coarse mesh that are too thin for small patches, as those
  /// of shells and boundary layers are. Their descendants are just as thin.
  ///
  /// Such cells are tied so tightly across their thickness that they can only
  /// move together. They are also far lighter than the cell beside them, so a
  /// patch that moved them without it would overshoot. The smoother therefore
  /// solves for whole *stacks*: lines of thin cells, with one more cell at each
  /// end.
  ///
  /// That is not enough for a wall that bends, whose soft motions are those
  /// that stretch nothing: neither a stack nor a coarser level has them. Nor is
  /// it where thin layers cross. So all stacks are solved *jointly*, by MUMPS,
  /// for which a layer is nearly flat and costs little. They are solved one by
  /// one only if inertia makes that enough, or if memory demands it.
  class ThinCells
  {
  public:
    /// If @p strict, cells that are only a little thin count too.
    explicit ThinCells(const Domain &domain, bool strict = false);

    bool
    is_thin(const unsigned int cell) const
    {
      return cells[cell].wide_faces.has_value();
    }

    /// The two opposite faces between which a thin coarse cell is thin.
    const std::array<unsigned int, 2> &
    wide_faces(const unsigned int cell) const
    {
      return *cells[cell].wide_faces;
    }

    /// Whether a face is one of those.
    bool
    is_wide(const CellFace &face) const;

    enum class Treatment
    {
      none, ///< The ordinary patches will do.
      stacks,
      joint
    };

    /// What a level needs in steps of the given Step::rate, and can afford.
    Treatment
    treatment(const Subdivision       &level,
              double                   rate,
              const MultigridSettings &settings) const;

    /// Roughly, the bytes of the factors of a level's stacks.
    double
    memory(const Subdivision &level, bool jointly) const;

  private:
    struct Cell
    {
      std::optional<std::array<unsigned int, 2>> wide_faces;

      double thickness = 0, length = 0;

      /// The number of thin coarse cells in its stack.
      unsigned int height = 1;
    };

    const Domain     &domain;
    std::vector<Cell> cells;
  };

} // namespace monofsi
