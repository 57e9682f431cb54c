#pragma once

#include <monofsi/discretization/level.h>

#include <optional>

namespace monofsi
{
  /// A cell that a message is about. All ranks have the same.
  struct CellReport
  {
    /// The cell with the greatest `value` among each rank's own candidate, if
    /// any rank has one. All ranks must call it.
    template <int dim>
    static std::optional<CellReport>
    worst_of(const Level<dim>           &level,
             std::optional<unsigned int> cell,
             double                      value);

    /// "the fluid's cell at (1, 2) in the undeformed mesh, in element 7 of the
    /// file".
    std::string
    name() const;

    /// The coordinates of its centre in the undeformed mesh.
    std::string place;

    /// The number of the file's element that it lies in.
    long element;
    bool is_solid;

    /// How bad the cell is, by the measure of whoever made the report.
    double value;
  };

  /// What a displacement has done to the cells of a level.
  struct MeshCondition
  {
    /// Examines all cells, moved by @p y, which needs its ghost entries. All
    /// ranks must call it.
    template <int dim>
    static MeshCondition
    of(const Level<dim> &level, const Vector &y);

    /// The *distortion* of a cell is the greatest over the least principal
    /// stretch of F at its centre: a small circle there has become an ellipse
    /// that is so many times as long as wide. Unlike det F it sees shear.
    ///
    /// This is the distortion from which the results are in doubt. A disc that
    /// Poiseuille's flow carries along a channel drags the mesh with it, and
    /// its spin is 2.5 % wrong at a distortion of 12, 6 % at 20, and 23 % at
    /// 38. Two leaflets that bend far, but give the same motion on any mesh,
    /// reach 13 to 15.
    static constexpr double tolerable_distortion = 20;

    /// A cell whose Jacobian is not positive everywhere; see JacobianBound.
    /// It is a solid's cell if there is such a one.
    std::optional<CellReport> folded;

    /// All the folded cells that this rank owns.
    std::vector<unsigned int> folded_cells;

    /// The fluid's most distorted cell, if it is beyond the tolerable.
    std::optional<CellReport> distorted;
  };
} // namespace monofsi
