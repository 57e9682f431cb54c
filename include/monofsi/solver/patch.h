#pragma once

#include <monofsi/discretization/constraints.h>

#include <algorithm>

namespace monofsi
{
  /// A square part of the linear system on admissible vectors. Its unknowns
  /// and equations pair up as in the shuffled Jacobian, in this order:
  ///
  /// | List             | Equation    | Unknown                              |
  /// | ---------------- | ----------- | ------------------------------------ |
  /// | `mesh_nodes`     | mesh motion | displacement                         |
  /// | `momentum_nodes` | momentum    | fluid velocity or solid displacement |
  /// | `cells`          | volume      | pressure                             |
  struct Patch
  {
    std::vector<unsigned int> mesh_nodes, momentum_nodes, cells;

    unsigned int
    size(const unsigned int dim) const
    {
      return dim * (mesh_nodes.size() + momentum_nodes.size()) +
             (dim + 1) * cells.size();
    }
  };

  /// A node that a patch shares with the patch before it in a sweep. That one
  /// has just solved the node's equations, so we know what is left of their
  /// residual without reading their rows.
  struct SharedNode
  {
    /// In the patch, and in the one before.
    unsigned int place, earlier_place;

    /// What the earlier patch's own matrix has on the diagonal beyond the
    /// level's; see Convection.
    double inertia;
  };

  /// Moves numbers between a level's vectors and a patch's own.
  template <int dim>
  struct PatchAccess
  {
    const Level<dim>       &level;
    const Constraints<dim> &constraints;

    /// The change in velocity per change in displacement, at the nodes of
    /// solids and at the carried nodes of inlets.
    double velocity_factor = 0, inlet_factor = 0;

    /// Calls `visit(offset, size, place)` for each group of equations, with
    /// its offset in a vector and its place in the patch.
    template <typename Visitor>
    [[gnu::always_inline]] void
    for_each_group(const Patch &patch, const Visitor &visit) const
    {
      constexpr std::integral_constant<unsigned int, dim>     node_size;
      constexpr std::integral_constant<unsigned int, dim + 1> cell_size;

      unsigned int place = 0;
      for (const unsigned int node : patch.mesh_nodes)
        visit(level.offsets[node],
              node_size,
              std::exchange(place, place + dim));
      for (const unsigned int node : patch.momentum_nodes)
        visit(velocity_of<dim>(level.offsets[node]),
              node_size,
              std::exchange(place, place + dim));
      for (const unsigned int cell : patch.cells)
        visit(level.cells[cell].pressure,
              cell_size,
              std::exchange(place, place + dim + 1));
    }

    void
    gather(const Patch &patch, const double *residual, double *local) const
    {
      for_each_group(patch, [&](unsigned offset, auto size, unsigned place) {
        for (unsigned int k = 0; k < size; ++k)
          local[place + k] = residual[offset + k];
      });
    }

    /// The transpose of gather(), for the weights of a patch's equations. Those
    /// of prescribed directions are first set to zero, in @p local too.
    void
    add_weights(const Patch &patch, double *local, double *z) const
    {
      for_each_group(patch, [&](unsigned offset, auto size, unsigned place) {
        constraints.project(offset, local + place);
        for (unsigned int k = 0; k < size; ++k)
          z[offset + k] += local[place + k];
      });
    }

    /// Adds @p factor times a group of a patch's solution to @p x.
    template <unsigned int size>
    [[gnu::always_inline]] void
    add_group(const unsigned int offset,
              double            *local,
              double             factor,
              double            *x) const
    {
      if constexpr (size == dim)
        {
          constraints.project(offset, local);
          if (level.solid[offset])
            {
              for (unsigned int k = 0; k < dim; ++k)
                x[displacement_of<dim>(offset) + k] += factor * local[k];
              factor *= velocity_factor;
            }
          else if (constraints.is_carried(offset))
            for (unsigned int k = 0; k < dim; ++k)
              x[velocity_of<dim>(offset) + k] +=
                factor * inlet_factor * local[k];
        }
      for (unsigned int k = 0; k < size; ++k)
        x[offset + k] += factor * local[k];
    }

    void
    add(const Patch &patch, double *local, const double factor, double *x) const
    {
      for_each_group(patch, [&](unsigned offset, auto size, unsigned place) {
        add_group<size()>(offset, local + place, factor, x);
      });
    }

    /// The transpose of add(): turns the derivatives of a function by a
    /// level's entries into those by a patch's unknowns.
    void
    gather_columns(const Patch  &patch,
                   const double *gradient,
                   double       *local) const
    {
      for_each_group(patch, [&](unsigned offset, auto size, unsigned place) {
        for (unsigned int k = offset; k < offset + size; ++k)
          local[place + k - offset] =
            level.solid[offset] ?
              gradient[displacement_of<dim>(k)] +
                velocity_factor * gradient[k] :
            constraints.is_carried(offset) ?
              gradient[k] + inlet_factor * gradient[velocity_of<dim>(k)] :
              gradient[k];
        constraints.project(offset, local + place);
      });
    }

    /// Puts a node into a patch's lists, unless its unknown is prescribed.
    void
    add_node(const unsigned int node, Patch &patch) const
    {
      const unsigned int offset = level.offsets[node];
      if (!level.solid[offset] && !constraints.is_fixed(offset))
        patch.mesh_nodes.push_back(node);
      if (!constraints.is_fixed(velocity_of<dim>(offset)))
        patch.momentum_nodes.push_back(node);
    }

    /// All unknowns that this rank owns.
    Patch
    owned_unknowns() const
    {
      Patch patch;
      for (unsigned int node = 0; node < level.n_row_nodes; ++node)
        if (level.owns(level.offsets[node]))
          add_node(node, patch);
      for (unsigned int cell = 0; cell < level.n_owned_cells; ++cell)
        patch.cells.push_back(cell);
      return patch;
    }
  };
} // namespace monofsi
