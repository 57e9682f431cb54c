#pragma once

#include <monofsi/discretization/level.h>

namespace monofsi
{
  /// The tangential stress that the fluid exerts on its walls, rigid and
  /// elastic, at their nodes.
  template <int dim>
  class WallShear
  {
  public:
    explicit WallShear(const Level<dim> &level);

    /// A vector with the stress in the place of each wall node's displacement,
    /// and zero elsewhere. Needs the ghost entries of @p y, and sets its own.
    Vector
    stress(const Vector &y) const;

    /// Adds a state to the time integrals.
    void
    accumulate(const Vector &y, double duration);

    /// The time that the integrals cover, or nothing if the fluid has no walls.
    /// All ranks must call it.
    std::optional<double>
    duration() const;

    struct Values
    {
      Tensor<1, dim> stress;

      /// The mean of the stress's size, and an index that is 0 if the stress
      /// keeps its direction, and 1/2 if it has none on average.
      double mean = 0, oscillatory_index = 0;
    };

    /// At each node of a cell, for a result of stress(). All is zero off the
    /// walls.
    PerNode<dim, Values>
    at_nodes(unsigned int cell, const Vector &stress) const;

    /// The time integrals, for a checkpoint. In place of each wall node's
    /// displacement stands the integral of the stress. In place of its velocity
    /// stand those of the stress's size and of one.
    const Vector &
    stored() const
    {
      return integrals;
    }

    void
    restore(const Vector &stored);

  private:
    /// Where those two scalar integrals stand among a node's entries.
    static constexpr unsigned int size_entry  = velocity_of<dim>(0),
                                  count_entry = size_entry + 1;

    Vector                                 integrals;
    const Level<dim>                      &level;
    std::vector<typename Level<dim>::Face> faces;
    std::vector<unsigned int>              owned_nodes;
  };
} // namespace monofsi
