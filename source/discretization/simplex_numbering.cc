#include <monofsi/base/parallel.h>
#include <monofsi/discretization/simplex_numbering.h>

#include <deal.II/base/mpi.h>

#include <boost/container_hash/hash.hpp>
#include <boost/serialization/array.hpp>
#include <boost/serialization/vector.hpp>

#include <numeric>
#include <unordered_map>

namespace monofsi
{
  template <int dim>
  SimplexNumbering<dim>::SimplexNumbering(const CoarseMesh &mesh)
    : mesh(mesh)
    , rank(parallel::rank())
    , n_ranks(parallel::n_ranks())
    , cells_at(mesh.vertices.size())
  {
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (const unsigned int vertex : mesh.vertices_of(c))
        cells_at[vertex].push_back(c);
  }

  template <int dim>
  unsigned int
  SimplexNumbering<dim>::owner_of(const unsigned int coarse_cell) const
  {
    return std::uint64_t(coarse_cell) * n_ranks / mesh.cells.size();
  }

  template <int dim>
  typename SimplexNumbering<dim>::Weights
  SimplexNumbering<dim>::weights_of(const Cell        &cell,
                                    const unsigned int node) const
  {
    const auto &terms = mesh.unit->nodes[node].between.terms;
    Weights     sum{};
    for (unsigned int k = 0; k <= dim; ++k)
      {
        for (const Stencil::Term &term : terms)
          sum[k] += cell.corners[term.node][k];
        sum[k] /= terms.size();
      }
    return sum;
  }

  template <int dim>
  typename SimplexNumbering<dim>::Key
  SimplexNumbering<dim>::key_of(const unsigned int coarse_cell,
                                const Weights     &weights) const
  {
    Key key{};
    for (unsigned int k = 0; k <= dim; ++k)
      if (weights[k] > 0)
        key[k] =
          std::uint64_t(mesh.cells[coarse_cell].vertices[k]) << 32 | weights[k];
    std::sort(key.begin(), key.end(), std::greater());
    return key;
  }

  template <int dim>
  unsigned int
  SimplexNumbering<dim>::lowest_rank_at(const Key         &key,
                                        const unsigned int first_rank) const
  {
    const std::vector<unsigned int> &cells = cells_at[key[0] >> 32];
    if (const unsigned int only = owner_of(cells.front());
        only == owner_of(cells.back()))
      return only >= first_rank ? only : n_ranks;

    for (const unsigned int cell : cells)
      if (const auto corners = mesh.vertices_of(cell);
          owner_of(cell) >= first_rank &&
          std::all_of(key.begin(), key.end(), [&](const std::uint64_t term) {
            return term == 0 ||
                   std::count(corners.begin(), corners.end(), term >> 32) > 0;
          }))
        return owner_of(cell);
    return n_ranks;
  }

  template <int dim>
  template <typename Visitor>
  void
  SimplexNumbering<dim>::descend(const Cell        &cell,
                                 const unsigned int generations,
                                 const Visitor     &visit) const
  {
    if (owner_of(cell.coarse) != rank &&
        std::none_of(
          cell.corners.begin(), cell.corners.end(), [&](const Weights &corner) {
            return lowest_rank_at(key_of(cell.coarse, corner), rank) == rank;
          }))
      return;
    if (generations == 0)
      return visit(cell);

    for (unsigned int c = 0; c < mesh.unit->children.size(); ++c)
      {
        Cell child{(cell.id << dim) + c, cell.coarse, {}};
        for (unsigned int v = 0; v <= dim; ++v)
          child.corners[v] =
            weights_of(cell, mesh.unit->children[c].corners[v]);
        descend(child, generations - 1, visit);
      }
  }

  template <int dim>
  Numbering<dim>
  SimplexNumbering<dim>::number_unknowns(const unsigned int level) const
  {
    using Index          = dealii::types::global_dof_index;
    const UnitCell &unit = *mesh.unit;

    // At first a cell lists its nodes by their places in `firsts`. That has the
    // first unknown of each, counted within its rank. A cell's pressures follow
    // its centre.
    Numbering<dim>                                          numbering;
    std::unordered_map<Key, unsigned int, boost::hash<Key>> places;
    std::vector<Index>                                      firsts;
    std::map<unsigned int, std::vector<Key>>                wanted;
    Index                                                   n_owned = 0;
    const auto add_cell = [&](const Cell &cell) {
      const unsigned int owner = owner_of(cell.coarse);
      auto              &numbers =
        (owner == rank ? numbering.owned_cells : numbering.ghost_cells)
          .emplace_back();
      numbers.id    = cell.id;
      numbers.depth = level;
      numbers.owner = numbers.parent_owner = owner;
      for (unsigned int i = 0; i < unit.nodes.size(); ++i)
        {
          const Key key              = key_of(cell.coarse, weights_of(cell, i));
          const auto [place, is_new] = places.try_emplace(key, firsts.size());
          numbers.nodes.push_back(place->second);
          if (!is_new)
            continue;
          firsts.push_back(n_owned);
          if (const unsigned int other = lowest_rank_at(key); other != rank)
            wanted[other].push_back(key);
          else
            n_owned += n_node_unknowns<dim> +
                       (i == unit.center ? n_cell_unknowns<dim> : 0);
        }
    };

    // Each generation halves the weights, and the last must still divide by 2,
    // 3 and 4.
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      {
        Cell root{c, c, {}};
        for (unsigned int v = 0; v <= dim; ++v)
          root.corners[v][v] = 12U << level;
        descend(root, level, add_cell);
      }

    const std::vector<double> sizes =
      parallel::concatenate({static_cast<double>(n_owned)});
    const auto start = static_cast<Index>(
      std::accumulate(sizes.begin(), sizes.begin() + rank, 0.));
    numbering.owned_unknowns.set_size(
      static_cast<Index>(std::accumulate(sizes.begin(), sizes.end(), 0.)));
    numbering.owned_unknowns.add_range(start, start + n_owned);
    for (Index &first : firsts)
      first += start;

    // Each rank asks the owners for the numbers of their nodes.
    using dealii::Utilities::MPI::some_to_some;
    std::map<unsigned int, std::vector<Index>> answers;
    for (const auto &[other, keys] : some_to_some(MPI_COMM_WORLD, wanted))
      for (const Key &key : keys)
        answers[other].push_back(firsts[places.at(key)]);
    for (const auto &[other, numbers] : some_to_some(MPI_COMM_WORLD, answers))
      for (std::size_t k = 0; k < numbers.size(); ++k)
        firsts[places.at(wanted[other][k])] = numbers[k];

    for (auto *cells : {&numbering.owned_cells, &numbering.ghost_cells})
      for (auto &cell : *cells)
        {
          for (Index &node : cell.nodes)
            node = firsts[node];
          cell.pressure = cell.nodes[unit.center] + n_node_unknowns<dim>;
        }
    return numbering;
  }

  template class SimplexNumbering<2>;
  template class SimplexNumbering<3>;
} // namespace monofsi
