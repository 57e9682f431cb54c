#include <monofsi/discretization/forest_numbering.h>
#include <monofsi/mesh/unit_line.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// The bits for HangingNodes, from p4est's code. Its first dim bits give
    /// the corner that the cell shares with its parent. The next dim bits say
    /// which faces at that corner hang, and in 3D three more say which edges
    /// do.
    template <int dim>
    std::uint32_t
    hanging_bits(const unsigned int code)
    {
      std::uint32_t bits = 0;
      for (unsigned int i = 0; code != 0 && i < max_nodes<dim>; ++i)
        {
          // The axes along which the node lies away from that corner.
          unsigned int away = 0;
          for (unsigned int k = 0; k < dim; ++k)
            if (line::digit(i, k) != 2 * ((code >> k) % 2))
              away |= 1U << k;

          for (unsigned int k = 0; away != 0 && k < dim; ++k)
            if (((code >> (dim + k)) % 2 == 1 && (away >> k) % 2 == 0) ||
                ((code >> (2 * dim + k)) % 2 == 1 && away == 1U << k))
              bits |= 1U << i;
        }
      return bits;
    }

    /// A cell as p4est copies it to the ranks that have it as a ghost.
    template <int dim>
    struct CellRecord
    {
      std::uint64_t id, nodes[max_nodes<dim>], pressure;
      std::uint32_t depth, hanging, owner;

      typename Numbering<dim>::Cell
      unpack() const
      {
        using Index = dealii::types::global_dof_index;
        return {id,
                owner,
                owner,
                PerNode<dim, Index>(std::begin(nodes), std::end(nodes)),
                static_cast<Index>(pressure),
                depth,
                hanging};
      }
    };
  } // namespace

  template <int dim>
  ForestNumbering<dim>::ForestNumbering(typename P::Forest &forest)
    : forest(forest)
    , ghosts(P::make_ghosts(&forest, P::all_neighbors), P::destroy_ghosts)
    , nodes(P::make_nodes(&forest, ghosts.get(), 2), P::destroy_nodes)
  {
    for (int rank = 0; rank < forest.mpisize; ++rank)
      {
        first_nodes.push_back(first_nodes.back() +
                              nodes->global_owned_count[rank]);
        first_unknowns.push_back(n_node_unknowns<dim> * first_nodes.back() +
                                 n_cell_unknowns<dim> *
                                   forest.global_first_quadrant[rank + 1]);
      }
  }

  template <int dim>
  std::uint64_t
  ForestNumbering<dim>::unknown_of(const p4est_locidx_t node) const
  {
    if (node < nodes->owned_count)
      return first_unknowns[forest.mpirank] +
             std::uint64_t(n_node_unknowns<dim>) * node;

    const std::uint64_t global =
      nodes->nonlocal_nodes[node - nodes->owned_count];
    const auto owner =
      std::upper_bound(first_nodes.begin(), first_nodes.end(), global) -
      first_nodes.begin() - 1;
    return first_unknowns[owner] +
           n_node_unknowns<dim> * (global - first_nodes[owner]);
  }

  template <int dim>
  Numbering<dim>
  ForestNumbering<dim>::list_cells(const Namer &name)
  {
    using Quadrant = typename P::Quadrant;
    const int rank = forest.mpirank;

    std::vector<CellRecord<dim>> owned;
    owned.reserve(forest.local_num_quadrants);
    for (auto t = forest.first_local_tree; t <= forest.last_local_tree; ++t)
      {
        const sc_array_t &quadrants =
          entry_of<typename P::Tree>(*forest.trees, t).quadrants;
        for (std::size_t q = 0; q < quadrants.elem_count; ++q)
          {
            const std::size_t c    = owned.size();
            CellRecord<dim>  &cell = owned.emplace_back();
            cell.id                = name(t, entry_of<Quadrant>(quadrants, q));
            cell.depth             = static_cast<unsigned char>(
              entry_of<Quadrant>(quadrants, q).level);
            cell.owner   = rank;
            cell.hanging = hanging_bits<dim>(nodes->face_code[c]);
            cell.pressure =
              first_unknowns[rank + 1] -
              n_cell_unknowns<dim> * (forest.local_num_quadrants - c);
            for (unsigned int i = 0; i < max_nodes<dim>; ++i)
              cell.nodes[i] =
                unknown_of(nodes->element_nodes[c * max_nodes<dim> + i]);
          }
      }

    // A cell shares the nodes of a hanging face with cells that it does not
    // touch.
    P::widen_ghosts(&forest, nodes.get(), ghosts.get());
    std::vector<void *> mirrors(ghosts->mirrors.elem_count);
    for (std::size_t k = 0; k < mirrors.size(); ++k)
      mirrors[k] =
        &owned[entry_of<Quadrant>(ghosts->mirrors, k).p.piggy3.local_num];
    std::vector<CellRecord<dim>> foreign(ghosts->ghosts.elem_count);
    P::exchange(&forest,
                ghosts.get(),
                sizeof(CellRecord<dim>),
                mirrors.data(),
                foreign.data());

    Numbering<dim> numbering;
    numbering.owned_unknowns.set_size(first_unknowns.back());
    numbering.owned_unknowns.add_range(first_unknowns[rank],
                                       first_unknowns[rank + 1]);
    std::sort(owned.begin(), owned.end(), [](const auto &a, const auto &b) {
      return a.id < b.id;
    });
    for (const CellRecord<dim> &cell : owned)
      numbering.owned_cells.push_back(cell.unpack());
    for (const CellRecord<dim> &cell : foreign)
      numbering.ghost_cells.push_back(cell.unpack());
    return numbering;
  }

  template class ForestNumbering<2>;
  template class ForestNumbering<3>;
} // namespace monofsi
