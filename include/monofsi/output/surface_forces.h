#pragma once

#include <monofsi/discretization/equations.h>
#include <monofsi/output/gradient.h>

#include <memory>

namespace monofsi
{
  template <int dim>
  struct ForceShares;

  /// The forces that the material exerts on the user's surfaces. ForceShares
  /// has the method. All ranks must call each function.
  template <int dim>
  class SurfaceForces
  {
  public:
    /// Each face is seen from the side on which it is listed.
    SurfaceForces(const Equations<dim>                     &equations,
                  const std::vector<std::vector<CellFace>> &surfaces);
    ~SurfaceForces();

    /// The dim components for each surface, at the balance time of the
    /// equations' present state.
    std::vector<double>
    evaluate() const;

    /// For one @p entry of that list, in a steady state.
    void
    add_gradient(unsigned int entry, Gradient<dim> &gradient) const;

    ForceRule
    rule(unsigned int entry) const;

  private:
    using NodalForces = PerNode<dim - 1, Tensor<1, dim>>;

    /// What the outside exerts on each node of a side, in the state @p y.
    NodalForces
    hydrostatic_forces(const FaceValues<dim> &side, const Vector &y) const;

    NodalForces
    stress_forces(const FaceValues<dim> &side, const Vector &y) const;

    const Equations<dim>                         &equations;
    const std::size_t                             n_surfaces;
    const std::unique_ptr<const ForceShares<dim>> shares;
  };
} // namespace monofsi
