#include <monofsi/base/parallel.h>
#include <monofsi/discretization/ancestors.h>
#include <monofsi/discretization/cell_directory.h>
#include <monofsi/discretization/ghost_list.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/vector.hpp>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    using GlobalIndex = dealii::types::global_dof_index;

    /// A cell on its way from its owner, with the global numbers of its
    /// unknowns.
    template <int dim>
    struct Described
    {
      std::uint64_t id;
      unsigned int  depth;
      std::uint32_t hanging;
      GlobalIndex   nodes[max_nodes<dim>], pressure;
      double        center[dim], axes[dim][dim];

      template <typename Archive>
      void
      serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &id &depth &hanging &nodes &pressure &center &axes;
      }
    };

    /// The owned cells that hold some @p ids, each once. The ids ascend.
    template <int dim>
    std::vector<Described<dim>>
    describe(const Level<dim> &level, const std::vector<std::uint64_t> &ids)
    {
      std::vector<Described<dim>> result;
      unsigned int                c = 0;
      for (const std::uint64_t id : ids)
        {
          while (c + 1 < level.n_owned_cells && level.cells[c + 1].id <= id)
            ++c;
          const auto &cell = level.cells[c];
          if (!result.empty() && result.back().id == cell.id)
            continue;

          Described<dim> &to = result.emplace_back();
          to.id              = cell.id;
          to.depth           = cell.depth;
          to.hanging         = cell.hanging.bits();
          to.pressure = level.partitioner->local_to_global(cell.pressure);
          for (unsigned int i = 0; i < cell.nodes.size(); ++i)
            to.nodes[i] =
              level.partitioner->local_to_global(level.offsets[cell.nodes[i]]);

          const Tensor<2, dim> axes = level.axes_of(cell);
          for (unsigned int k = 0; k < dim; ++k)
            {
              to.center[k] = level.positions[cell.nodes[level.unit.center]][k];
              for (unsigned int j = 0; j < dim; ++j)
                to.axes[k][j] = axes[k][j];
            }
        }
      return result;
    }

    template <int dim>
    std::vector<Described<dim>>
    ask_owners(const Level<dim> &level, const std::vector<std::uint64_t> &ids)
    {
      const CellDirectory                                directory(level);
      std::map<unsigned int, std::vector<std::uint64_t>> wanted;
      for (const std::uint64_t id : ids)
        if (auto &list = wanted[directory.owner_of(id)];
            list.empty() || list.back() != id)
          list.push_back(id);
      std::vector<Described<dim>> all =
        describe(level, wanted[parallel::rank()]);
      wanted.erase(parallel::rank());

      using dealii::Utilities::MPI::some_to_some;
      std::map<unsigned int, std::vector<Described<dim>>> answers;
      for (const auto &[rank, list] : some_to_some(MPI_COMM_WORLD, wanted))
        answers[rank] = describe(level, list);
      for (const auto &[rank, list] : some_to_some(MPI_COMM_WORLD, answers))
        all.insert(all.end(), list.begin(), list.end());
      std::sort(all.begin(), all.end(), [](const auto &a, const auto &b) {
        return a.id < b.id;
      });
      return all;
    }
  } // namespace

  template <int dim>
  Ancestors<dim>::Ancestors(const Level<dim> &coarse, const Level<dim> &fine)
  {
    std::vector<std::uint64_t> ids(fine.n_owned_cells);
    for (unsigned int c = 0; c < ids.size(); ++c)
      ids[c] = fine.cells[c].id >> dim * (fine.index - coarse.index);
    const std::vector<Described<dim>> described = ask_owners(coarse, ids);

    const unsigned int n_nodes = coarse.unit.nodes.size();
    GhostList          ghosts(coarse.partitioner->locally_owned_range());
    for (const Described<dim> &cell : described)
      {
        for (unsigned int i = 0; i < n_nodes; ++i)
          ghosts.note(cell.nodes[i], n_node_unknowns<dim>);
        ghosts.note(cell.pressure, n_cell_unknowns<dim>);
      }
    partitioner = ghosts.make_partitioner();

    for (const Described<dim> &from : described)
      {
        Cell &cell =
          cells.emplace_back(Cell{from.id,
                                  from.depth,
                                  from.hanging,
                                  {},
                                  partitioner->global_to_local(from.pressure),
                                  to_tensor<dim>(from.center),
                                  Tensor<2, dim>(from.axes)});
        for (unsigned int i = 0; i < n_nodes; ++i)
          cell.offsets.push_back(partitioner->global_to_local(from.nodes[i]));
      }

    unsigned int k = 0;
    for (const std::uint64_t id : ids)
      {
        while (k + 1 < cells.size() && cells[k + 1].id <= id)
          ++k;
        of_cell.push_back(k);
      }
  }

  template struct Ancestors<2>;
  template struct Ancestors<3>;
} // namespace monofsi
