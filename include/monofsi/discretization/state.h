#pragma once

#include <monofsi/discretization/fields.h>
#include <monofsi/discretization/hydrostatics.h>
#include <monofsi/physics/point.h>

namespace monofsi
{
  /// Everything that evolves in time.
  struct State
  {
    Vector fields;

    /// The number that each OutletModel stores, such as the pressure in a
    /// Windkessel's compliance.
    std::vector<double> stored_pressures;

    /// The volume that has flowed into each Chamber.
    std::vector<double> stored_volumes = {};

    /// The state from which the mesh's velocity at the end of a step is
    /// measured; see Step::end_rate. Only the past of a step has one. If it is
    /// empty, `fields` serves.
    OptionalVector origin = {};

    /// BDF2 starts a step from a combination of two states. The strain of that
    /// is not the combination of their strains, but exceeds it by G^T G / 2,
    /// where G is the displacement gradient of this vector. Only such a past
    /// has one.
    OptionalVector spread = {};
  };

  /// Where the equations of a level are evaluated. Both vectors hold their
  /// ghost entries.
  struct Iterate
  {
    Step   step;
    Vector now;
    State  past;
    bool   stabilized = false;

    /// Empty, or a step of Newton's that has turned the solid a lot. It has
    /// also stretched the solid, by the square of the angle, which the next
    /// step will undo. The Jacobian leaves the stress of that stretch out, for
    /// it would make the solid seem as stiff as a drum. The residual is not
    /// affected.
    OptionalVector turn;

    /// Empty unless the solid is prestressed. Then it has the displacement from
    /// the unloaded shape to the mesh, and the solid's pressure in the mesh's
    /// shape.
    OptionalVector inflation;
    Unloading      unloading = Unloading::whole;

    /// At the step's balance time.
    HydrostaticPressure hydrostatic;

    /// An entry of the mesh's velocity at the end of the step, for the entry
    /// @p d of the displacement at @p offset.
    template <typename Number>
    Number
    mesh_velocity(const unsigned int offset, const Number &d) const
    {
      const Vector &origin = past.origin.size() > 0 ?
                               static_cast<const Vector &>(past.origin) :
                               past.fields;
      return step.end_rate * (d - origin.begin()[offset]);
    }

    /// At the step's balance time: the velocity of the node at @p offset, less
    /// that of the mesh.
    template <int dim>
    Tensor<1, dim>
    relative_velocity(const unsigned int offset) const
    {
      Tensor<1, dim> u;
      for (unsigned int k = 0, i = offset; k < dim; ++k, ++i)
        u[k] = at_balance(velocity_of<dim>(i)) -
               step.rate * (now.begin()[i] - past.fields.begin()[i]);
      return u;
    }

    /// An entry of the state at the step's balance time.
    double
    at_balance(const unsigned int offset) const
    {
      return step.theta * now.begin()[offset] +
             (1 - step.theta) * past.fields.begin()[offset];
    }
  };
} // namespace monofsi
