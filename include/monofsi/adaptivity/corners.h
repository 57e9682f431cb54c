#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// A vertex, or in 3D an edge, at which the solution is likely to be
  /// singular.
  struct Corner
  {
    /// Its two ends in the unit cell of a coarse cell. They are the same in 2D.
    unsigned int coarse_cell = 0;
    Vector3      low, high;

    /// The factor by which dividing a cell there lowers its share in a goal's
    /// error. If the displacement or the velocity goes with r^a round the
    /// corner, that is 4^a. The usual value is that at the tip of a slit.
    double                  gain       = usual_gain;
    static constexpr double usual_gain = 2;

    /// Whether a prescribed value jumps there. The node on the jump takes the
    /// value of one side, which spoils the whole of the cell on the other side,
    /// however small that is. Elsewhere only the child at the corner has the
    /// slow gain.
    bool spoils_whole_cell = false;
  };

  /// The corners of a case. The geometry has one where a material reaches round
  /// a corner, or where its kind of boundary changes. For those of the data,
  /// see find_data_corners().
  ///
  /// Dividing a cell elsewhere leaves a sixteenth of its share in a goal's
  /// error. At a corner it leaves a half, or even more.
  class Corners
  {
  public:
    /// The corners of the data are those on the vertices and edges of the @p
    /// level. All ranks must call it, and each gets all corners.
    template <int dim>
    explicit Corners(const Level<dim> &level);

    /// The worst of the corners that a part of a coarse cell touches, if it
    /// touches any. The part is the cube with this @p origin and edge in the
    /// unit cell.
    std::optional<Corner>
    at(unsigned int coarse_cell, const Vector3 &origin, double size) const;

    /// The same for a cell of a level.
    template <int dim>
    std::optional<Corner>
    at(const Level<dim> &level, const unsigned int c) const
    {
      const auto &cell = level.cells[c];
      return at(cell.coarse,
                level.placement_of(cell).origin,
                std::pow(0.5, cell.depth));
    }

  private:
    void
    add_those_of_geometry(const Domain &domain);

    /// By coarse cell.
    std::vector<std::vector<Corner>> corners;
  };

  /// The angle in a coarse cell between two directions of the unit cell's axes,
  /// at a @p point of the unit cell. In 3D it is the angle round the third
  /// axis.
  double
  wedge_angle(const CoarseMesh &mesh,
              unsigned int      cell,
              const Vector3    &point,
              const Vector3    &first,
              const Vector3    &second);
} // namespace monofsi
