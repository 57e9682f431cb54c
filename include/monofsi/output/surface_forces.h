#pragma once

#include <monofsi/discretization/equations.h>

namespace monofsi
{
  /// The forces that the material exerts on the user's surfaces.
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
  class SurfaceForces
  {
  public:
    /// Each face is seen from the side on which it is listed.
    SurfaceForces(const Equations<dim>                     &equations,
                  const std::vector<std::vector<CellFace>> &surfaces);
    ~SurfaceForces();

    /// The dim components for each surface, at the balance time of the
    /// equations' present state. All ranks must call it.
    std::vector<double>
    evaluate() const;

  private:
    struct Side;
    struct Junction;
    class Builder;

    const Equations<dim> &equations;
    const std::size_t     n_surfaces;

    /// The cells, cutting faces and nodes that this rank needs.
    std::vector<unsigned int> cells;
    std::vector<Side>         sides;
    std::vector<Junction>     junctions;
  };
} // namespace monofsi
