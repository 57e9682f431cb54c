#pragma once

#include <monofsi/discretization/state.h>
#include <monofsi/physics/dual.h>

#include <functional>
#include <map>
#include <memory>

namespace monofsi
{
  template <int dim>
  class FaceValues;

  /// The velocity of developed flow through an inlet of any shape: along the
  /// inward normal, with a size that solves -Laplace(phi) = 1 on the inlet and
  /// vanishes on its rim. That is Poiseuille's flow in a long straight pipe of
  /// the same cross-section. If the inlet moves, the profile moves and turns
  /// with it: it is the velocity relative to the mesh.
  template <int dim>
  class InflowProfile
  {
  public:
    /// `on_rim(node)` is asked for nodes of owned cells.
    InflowProfile(const Level<dim>                        &level,
                  const BoundaryCondition                 &condition,
                  const std::function<bool(unsigned int)> &on_rim);
    ~InflowProfile();

    /// Sets the inlet's velocity so that the flow rate of the iterate's step
    /// enters through the inlet as @p y deforms it.
    void
    impose(const Iterate &iterate, Vector &y) const;

    /// Sets the inlet's velocity in an @p update of the iterate to the change
    /// that the update's displacement brings.
    void
    linearize(const Iterate &iterate, Vector &update) const;

    /// The transpose: moves what a @p gradient has for the inlet's velocity to
    /// the unknowns on which that depends.
    void
    linearize_transposed(const Iterate &iterate, Vector &gradient) const;

    /// The offsets of the nodes whose velocity this sets.
    std::vector<unsigned int>
    nodes() const;

  private:
    /// The profile depends on the state through a few integrals over the inlet:
    /// its area vector, the flow of its rim, the flow of the profile as it was
    /// built, and that of a profile of the same size along each axis.
    using Integrals                        = std::vector<Dual<double, 1>>;
    static constexpr unsigned int rim_flow = dim, own_flow = dim + 1,
                                  axis_flows  = dim + 2,
                                  n_integrals = 2 * dim + 2;

    /// One face's share, for the state `entry(offset)`.
    template <typename Entry>
    Integrals
    integrate(const FaceValues<dim> &face,
              const Iterate         &iterate,
              const Entry           &entry) const;

    /// The same for the whole inlet.
    template <typename Entry>
    Integrals
    integrate(const Iterate &iterate, const Entry &entry) const;

    /// Calls `set(offset, value)` with the velocities relative to the mesh.
    template <typename Set>
    void
    distribute(const Step      &step,
               const Integrals &integrals,
               const Set       &set) const;

    /// Calls `set(offset, value)` with the velocities for the state
    /// `entry(offset)`. Both are numbers with one derivative.
    template <typename Entry, typename Set>
    void
    evaluate(const Iterate &iterate, const Entry &entry, const Set &set) const;

    const Level<dim>            &level;
    const BoundaryCondition     &condition;
    std::vector<FaceValues<dim>> faces;

    /// On the undeformed inlet, by the offset of each node off the rim.
    std::map<unsigned int, Tensor<1, dim>> velocities;

    /// The undeformed inlet's mean normal, which is shorter than one if the
    /// inlet is not flat.
    Tensor<1, dim> mean_normal;

    /// The projector onto the planes of symmetry that cut the inlet.
    Tensor<2, dim> onto_planes;
  };
} // namespace monofsi
