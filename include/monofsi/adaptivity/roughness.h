#pragma once

#include <monofsi/base/geometry.h>

#include <array>
#include <functional>

namespace monofsi
{
  /// How far the quadrature and the shape functions of a cell, or of a face,
  /// may misjudge a function that has a jump, a kink or a narrow peak there.
  ///
  /// The function is sampled on a lattice of nine Chebyshev points along each
  /// axis. Along each line of the lattice, the Chebyshev coefficients of a
  /// smooth function fall quickly, and those of a jump J only like J/k. Where
  /// they do not fall, the highest ones tell J.
  ///
  /// Three Gauss points cannot tell the place of a jump to better than about a
  /// quarter of the cell, and neither can three nodes. So the function's mean
  /// along that line may be off by J/4.
  struct Roughness
  {
    /// The components of a function. Those that it lacks are zero.
    using Values   = std::array<double, 6>;
    using Function = std::function<Values(const Vector3 &)>;

    /// Where the equations read the function.
    enum class Use
    {
      at_gauss_points,
      at_nodes
    };

    /// For a function on the unit cube of @p dim dimensions. To find features
    /// that slip through the lattice, its mean is also taken on @p n_tiles
    /// parts along each axis.
    Roughness(const Function &function,
              unsigned int    dim,
              Use             use,
              unsigned int    n_tiles);

    /// By component: the possible error of the mean over the cube, which is
    /// zero for a smooth function, and the range of the values.
    Values error = {}, least = {}, most = {};

    bool
    is_smooth() const
    {
      return error == Values();
    }
  };
} // namespace monofsi
