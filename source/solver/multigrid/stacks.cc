#include <monofsi/base/parallel.h>
#include <monofsi/discretization/face_neighbors.h>
#include <monofsi/solver/multigrid/stacks.h>

#include <set>

namespace monofsi
{
  namespace
  {
    struct Stack
    {
      std::vector<unsigned int> thin, ends;
    };

    /// Walks both ways from a thin cell. A ghost cell ends the walk too, and so
    /// does a cell of another size.
    template <int dim>
    Stack
    stack_through(const unsigned int        cell,
                  const Level<dim>         &level,
                  const ThinCells          &thin_cells,
                  const FaceNeighbors<dim> &neighbors)
    {
      Stack stack{{cell}, {}};
      for (const unsigned int first :
           thin_cells.wide_faces(level.cells[cell].coarse))
        for (typename Level<dim>::Face face = {cell, first};;)
          {
            for (const unsigned int other : neighbors.unequal_cells(face))
              stack.ends.push_back(other);
            const auto next = neighbors.across(face);
            if (!next)
              break;
            if (next->cell == cell)
              return stack;
            if (next->cell >= level.n_owned_cells ||
                !thin_cells.is_wide(
                  {level.cells[next->cell].coarse, next->face}))
              {
                stack.ends.push_back(next->cell);
                break;
              }
            stack.thin.push_back(next->cell);
            face = {next->cell, *level.unit.faces[next->face].opposite};
          }
      return stack;
    }

    /// The mesh moves with the thin cells, whose shape it would otherwise
    /// spoil, but stands still in the rest.
    template <int dim>
    Patch
    patch_on(const Stack &stack, const PatchAccess<dim> &access)
    {
      const Level<dim>      &level = access.level;
      Patch                  patch;
      std::set<unsigned int> seen;
      for (const auto *cells : {&stack.thin, &stack.ends})
        {
          const std::size_t n_mesh_nodes = patch.mesh_nodes.size();
          for (const unsigned int cell : *cells)
            {
              if (std::count(patch.cells.begin(), patch.cells.end(), cell) == 0)
                patch.cells.push_back(cell);
              for (const unsigned int node : level.cells[cell].nodes)
                if (seen.insert(node).second)
                  access.add_node(node, patch);
            }
          if (cells == &stack.ends)
            patch.mesh_nodes.resize(n_mesh_nodes);
        }
      return patch;
    }
  } // namespace

  template <int dim>
  Stacks<dim>::Stacks(const PatchAccess<dim> &access,
                      const ThinCells        *thin_cells,
                      const bool              jointly)
    : is_thin(access.level.n_owned_cells)
  {
    const Level<dim> &level = access.level;
    if (thin_cells == nullptr ||
        thin_cells->memory(level.subdivision, false) == 0)
      return;

    const FaceNeighbors<dim> neighbors(level);
    Vector                   in_joint = level.make_vector();
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      if (!is_thin[c] && thin_cells->is_thin(level.cells[c].coarse))
        {
          const Stack stack = stack_through(c, level, *thin_cells, neighbors);
          bool        is_joint = jointly;
          for (const unsigned int cell : stack.thin)
            is_thin[cell] = true;
          for (const unsigned int cell : stack.ends)
            is_joint |= cell >= level.n_owned_cells;

          Patch patch = patch_on(stack, access);
          if (is_joint)
            access.for_each_group(patch, [&](unsigned offset, auto, auto) {
              in_joint.local_element(offset) = 1;
            });
          else
            patches.push_back(std::move(patch));
        }

    // Each unknown goes to its owner.
    in_joint.compress(dealii::VectorOperation::add);
    const Patch all    = access.owned_unknowns();
    const auto  select = [&](const std::vector<unsigned int> &from,
                            std::vector<unsigned int>       &to,
                            const auto                      &offset_of) {
      std::copy_if(
        from.begin(), from.end(), std::back_inserter(to), [&](unsigned int i) {
          return in_joint.local_element(offset_of(i)) > 0;
        });
    };
    select(all.mesh_nodes, joint.mesh_nodes, [&](unsigned int i) {
      return level.offsets[i];
    });
    select(all.momentum_nodes, joint.momentum_nodes, [&](unsigned int i) {
      return velocity_of<dim>(level.offsets[i]);
    });
    select(all.cells, joint.cells, [&](unsigned int i) {
      return level.cells[i].pressure;
    });
    has_joint = parallel::max(joint.size(dim)) > 0;
  }

  template struct Stacks<2>;
  template struct Stacks<3>;
} // namespace monofsi
