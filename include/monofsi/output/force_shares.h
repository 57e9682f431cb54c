#pragma once

#include <monofsi/discretization/face_values.h>

#include <Eigen/Core>

namespace monofsi
{
  /// How the forces on the user's surfaces follow from forces at the nodes.
  ///
  /// An integral of the computed stress would obey statics only in the limit of
  /// a fine mesh, and at a clamp's corners hardly then. The cells' momentum
  /// residuals obey it exactly, but they give one force per node, and several
  /// faces meet at a node. So that force is shared out among those faces:
  ///
  /// 1. The boundary, the borders between materials and the user's surfaces cut
  ///    the cells round a node into *sectors*. Each sector's residual equals
  ///    the forces on the cutting faces that bound it.
  /// 2. Where a condition gives a load, the face's force is that load.
  /// 3. The other forces start from the integral of the stress, and change by
  ///    as little as possible to balance every sector.
  ///
  /// A face has the same force in whichever surface it is listed, so the forces
  /// on any set of surfaces add up as they should.
  template <int dim>
  struct ForceShares
  {
    /// Each face is seen from the side on which it is listed.
    ForceShares(const Level<dim>                         &level,
                const std::vector<std::vector<CellFace>> &surfaces);

    /// The cells, and the sides of cutting faces, that this rank needs.
    std::vector<unsigned int>    cells;
    std::vector<FaceValues<dim>> sides;

    /// The force at one node of an entry of `cells` or `sides` adds `weights`
    /// times itself to the components of all surfaces.
    struct Share
    {
      unsigned int    index, node;
      Eigen::MatrixXd weights;
    };

    /// Of the cells' residuals.
    std::vector<Share> of_residuals;

    /// Of the sides' loads, of their hydrostatic pressure, which neither loads
    /// nor residuals have, and of their stress.
    std::vector<Share> of_loads, of_hydrostatics, of_stresses;
  };
} // namespace monofsi
