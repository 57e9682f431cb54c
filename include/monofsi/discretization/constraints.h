#pragma once

#include <monofsi/discretization/inflow_profile.h>
#include <monofsi/discretization/level.h>

#include <list>

namespace monofsi
{
  /// The linear equations of the system: prescribed boundary values, and the
  /// kinematic rows u = dd/dt of solid nodes. The weak form of the latter is a
  /// mass matrix times their nodal form, so it holds node by node.
  ///
  /// Newton's first update satisfies all of them, and every later one is
  /// *admissible*: it leaves them satisfied. The linear solvers work on
  /// admissible vectors only, and the residual is zero in these rows.
  template <int dim>
  class Constraints
  {
  public:
    explicit Constraints(const Level<dim> &level);

    /// Makes @p y satisfy the equations of the iterate's step.
    void
    impose(const Iterate &iterate, Vector &y) const;

    /// Projects an update of the iterate onto the admissible ones.
    void
    make_admissible(const Iterate &iterate, Vector &update) const;

    /// The transpose: turns the @p gradient of a function into one that
    /// vanishes for all but the free unknowns, and is the same for admissible
    /// updates.
    void
    reduce_gradient(const Iterate &iterate, Vector &gradient) const;

    /// Removes from a residual the rows that these equations replace.
    void
    remove_rows(Vector &residual) const;

    /// Whether all components of the displacement or velocity that starts at
    /// @p offset are prescribed.
    bool
    is_fixed(const unsigned int offset) const
    {
      return freedom[offset] == fixed;
    }

    /// Whether the node of @p offset lies in a `flow rate` inlet that is free
    /// to move. Its velocity then changes by Step::end_rate times the change
    /// in its displacement.
    bool
    is_carried(const unsigned int offset) const
    {
      return !carried.empty() && carried[offset];
    }

    /// If only some directions at an offset are prescribed, the projector onto
    /// the free ones. Otherwise null.
    const Tensor<2, dim> *
    projector(const unsigned int offset) const
    {
      return freedom[offset] < partial ? nullptr :
                                         &projectors[freedom[offset] - partial];
    }

    /// Applies the projector, if there is one, to dim numbers.
    void
    project(const unsigned int offset, double *values) const
    {
      if (const Tensor<2, dim> *P = projector(offset))
        {
          const Tensor<1, dim> v = *P * to_tensor<dim>(values);
          for (unsigned int k = 0; k < dim; ++k)
            values[k] = v[k];
        }
    }

  private:
    /// direction . (displacement or velocity) = value
    struct Equation
    {
      unsigned int   node;
      bool           of_velocity;
      Tensor<1, dim> direction;

      /// Moving along this changes no earlier equation of the node.
      Tensor<1, dim> correction;

      /// The value is this component of the condition's, or zero if null.
      const BoundaryCondition *source;
      unsigned int             component;
    };

    /// Of the displacement or velocity to which an equation applies.
    unsigned int
    offset_of(const Equation &equation) const
    {
      const unsigned int offset = level.offsets[equation.node];
      return equation.of_velocity ? velocity_of<dim>(offset) : offset;
    }

    void
    add_equations(unsigned int                                     node,
                  const std::vector<const Domain::BoundaryFace *> &faces);

    void
    find_projectors();

    void
    find_carried_nodes();

    double
    value(const Equation &equation, const Step &step, const Vector &past) const;

    /// Zeroes the prescribed directions at owned nodes.
    void
    remove_prescribed(Vector &vector) const;

    const Level<dim>             &level;
    std::vector<Equation>         equations;
    std::list<InflowProfile<dim>> inlets;

    /// By offset, or empty if no inlet is free to move.
    std::vector<bool> carried;

    static constexpr unsigned int fixed = 1, partial = 2;

    /// By offset: zero, `fixed`, or `partial` plus a place in `projectors`.
    std::vector<unsigned int>   freedom;
    std::vector<Tensor<2, dim>> projectors;

    /// Owned offsets.
    std::vector<unsigned int> constrained, solid_nodes;
  };
} // namespace monofsi
