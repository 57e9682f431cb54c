#pragma once

#include <monofsi/physics/materials.h>
#include <monofsi/physics/point.h>

namespace monofsi
{
  /// The stress of a fictitious solid that carries the fluid's mesh along.
  /// Both operators agree at rest, but only F - F^-T grows without bound as a
  /// cell collapses.
  template <int dim, typename Number>
  Tensor<2, dim, Number>
  mesh_stress(const MeshMotion                kind,
              const Tensor<2, dim, Number>   &grad_d,
              const Deformation<dim, Number> &deformation)
  {
    if (kind == MeshMotion::linear)
      return grad_d + transpose(grad_d);

    // This is F - F^-T, in a form that loses no digits where the mesh hardly
    // moves.
    return grad_d +
           (deformation.cof * transpose(grad_d)) * Number(1. / deformation.J);
  }
} // namespace monofsi
