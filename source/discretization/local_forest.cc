#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/discretization/forest_numbering.h>
#include <monofsi/discretization/local_forest.h>
#include <monofsi/mesh/reordering.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  namespace
  {
    template <int dim>
    class LocalHierarchy : public Hierarchy<dim>
    {
    public:
      explicit LocalHierarchy(const LocalForest<dim> &finest)
        : forests{finest}
      {
        while (forests.front().depth() > 0)
          forests.insert(forests.begin(), forests.front().coarsened());
      }

      unsigned int
      n_levels() const override
      {
        return forests.size();
      }

      Numbering<dim>
      number_unknowns(const unsigned int level) const override
      {
        return forests[level].number_unknowns();
      }

    private:
      std::vector<LocalForest<dim>> forests;
    };
  } // namespace

  /// Each coarse cell is one of p4est's trees. They come in an order in which
  /// each rank's share is compact.
  template <int dim>
  struct LocalForest<dim>::Trees
  {
    using P = P4est<dim>;

    explicit Trees(const CoarseMesh &mesh)
      : mesh(mesh)
      , coarse_cells(spatial_order(mesh))
      , connectivity(allocate(), P::destroy_connectivity)
    {
      for (std::size_t v = 0; v < mesh.vertices.size(); ++v)
        for (unsigned int k = 0; k < 3; ++k)
          connectivity->vertices[3 * v + k] = mesh.vertices[v][k];

      // p4est starts from trees that are their own neighbours, and finds the
      // true ones from the vertices.
      for (std::size_t t = 0; t < coarse_cells.size(); ++t)
        {
          std::copy_n(mesh.cells[coarse_cells[t]].vertices.begin(),
                      1 << dim,
                      connectivity->tree_to_vertex + (t << dim));
          for (unsigned int f = 0; f < mesh.n_faces(); ++f)
            {
              connectivity->tree_to_tree[mesh.n_faces() * t + f] =
                static_cast<p4est_topidx_t>(t);
              connectivity->tree_to_face[mesh.n_faces() * t + f] =
                static_cast<std::int8_t>(f);
            }
        }
      P::connect(connectivity.get());
    }

    auto *
    allocate() const
    {
      const auto n_vertices = static_cast<p4est_topidx_t>(mesh.vertices.size()),
                 n_trees    = static_cast<p4est_topidx_t>(mesh.cells.size());
      if constexpr (dim == 2)
        return p4est_connectivity_new(n_vertices, n_trees, 0, 0);
      else
        return p8est_connectivity_new(n_vertices, n_trees, 0, 0, 0, 0);
    }

    Descendant
    describe(const p4est_topidx_t        tree,
             const typename P::Quadrant &quadrant) const
    {
      const unsigned int  depth = static_cast<unsigned char>(quadrant.level);
      const std::uint64_t path  = P::path_of(&quadrant, quadrant.level);

      Descendant cell{coarse_cells[tree],
                      depth,
                      (std::uint64_t(coarse_cells[tree]) << dim * depth) + path,
                      {},
                      1};
      for (unsigned int l = depth; l-- > 0;)
        {
          cell.size /= 2;
          for (unsigned int k = 0; k < dim; ++k)
            cell.corner[k] += (path >> (dim * l + k)) % 2 == 1 ? cell.size : 0;
        }
      return cell;
    }

    const CoarseMesh                     &mesh;
    const std::vector<unsigned int>       coarse_cells;
    const Owned<typename P::Connectivity> connectivity;
  };

  template <int dim>
  struct LocalForest<dim>::Cells
  {
    using P = P4est<dim>;

    /// Takes the forest over, and puts it in order.
    explicit Cells(typename P::Forest *changed)
      : forest(changed, P::destroy)
    {
      for (auto t = changed->first_local_tree; t <= changed->last_local_tree;
           ++t)
        depth = std::max<unsigned int>(depth, tree(t).maxlevel);
      depth = static_cast<unsigned int>(parallel::max(depth));

      // A uniform forest is balanced already. We must not ask p4est to confirm
      // that, since it can crash where two cells share only a corner or an
      // edge.
      if (changed->global_num_quadrants !=
          p4est_gloidx_t(changed->connectivity->num_trees) << dim * depth)
        P::balance(changed, P::all_neighbors, nullptr);

      // A family stays on one rank, so that it can be joined.
      P::partition(changed, 1, nullptr);
    }

    const typename P::Tree &
    tree(const p4est_topidx_t t) const
    {
      return entry_of<typename P::Tree>(*forest->trees, t);
    }

    const Owned<typename P::Forest> forest;
    unsigned int                    depth = 0;
  };

  template <int dim>
  LocalForest<dim>::LocalForest(const CoarseMesh  &mesh,
                                const unsigned int depth)
    : trees(std::make_shared<Trees>(mesh))
    , cells(std::make_shared<Cells>(P4est<dim>::make(MPI_COMM_WORLD,
                                                     trees->connectivity.get(),
                                                     0,
                                                     depth,
                                                     1,
                                                     0,
                                                     nullptr,
                                                     nullptr)))
  {}

  template <int dim>
  template <typename Change>
  LocalForest<dim>
  LocalForest<dim>::changed(const Change &change) const
  {
    const Timer timer("mesh");
    auto *const forest = P4est<dim>::copy(cells->forest.get(), 0);
    change(forest);

    LocalForest result = *this;
    result.cells       = std::make_shared<Cells>(forest);
    return result;
  }

  template <int dim>
  LocalForest<dim>
  LocalForest<dim>::refined(
    const std::function<bool(const Descendant &)> &divides) const
  {
    // No exception may pass through p4est.
    std::exception_ptr error;
    auto ask = [&](const p4est_topidx_t tree, const auto *quadrant) {
      try
        {
          const Descendant cell = trees->describe(tree, *quadrant);
          return !error && cell.depth < greatest_depth() && divides(cell);
        }
      catch (const std::exception &)
        {
          error = std::current_exception();
          return false;
        }
    };

    LocalForest result = changed([&](auto *forest) {
      forest->user_pointer = &ask;
      P4est<dim>::refine(
        forest,
        1,
        [](auto *from, p4est_topidx_t tree, auto *quadrant) -> int {
          return (*static_cast<decltype(ask) *>(from->user_pointer))(tree,
                                                                     quadrant);
        },
        nullptr);
    });
    parallel::collectively([&] {
      if (error)
        std::rethrow_exception(error);
    });
    return result;
  }

  template <int dim>
  LocalForest<dim>
  LocalForest<dim>::refined_once() const
  {
    return changed([](auto *forest) {
      P4est<dim>::refine(
        forest, 0, [](auto *, p4est_topidx_t, auto *) { return 1; }, nullptr);
    });
  }

  template <int dim>
  LocalForest<dim>
  LocalForest<dim>::coarsened() const
  {
    return changed([](auto *forest) {
      P4est<dim>::coarsen(
        forest, 0, [](auto *, p4est_topidx_t, auto *) { return 1; }, nullptr);
    });
  }

  template <int dim>
  unsigned int
  LocalForest<dim>::depth() const
  {
    return cells->depth;
  }

  template <int dim>
  unsigned int
  LocalForest<dim>::greatest_depth() const
  {
    // One more is kept for refined_once().
    const int id_bits = std::numeric_limits<double>::digits - 1 -
                        std::ilogb(trees->coarse_cells.size());
    return std::min(id_bits / dim, P4est<dim>::greatest_depth) - 1;
  }

  template <int dim>
  Subdivision
  LocalForest<dim>::subdivision() const
  {
    std::vector<double> counts(trees->coarse_cells.size());
    for (auto t = cells->forest->first_local_tree;
         t <= cells->forest->last_local_tree;
         ++t)
      counts[trees->coarse_cells[t]] =
        static_cast<double>(cells->tree(t).quadrants.elem_count);
    return {trees->mesh, counts};
  }

  template <int dim>
  Numbering<dim>
  LocalForest<dim>::number_unknowns() const
  {
    return ForestNumbering<dim>(*cells->forest)
      .list_cells([&](const p4est_topidx_t tree, const auto &quadrant) {
        const Descendant cell = trees->describe(tree, quadrant);
        return cell.id << dim * (depth() - cell.depth);
      });
  }

  template <int dim>
  double
  LocalForest<dim>::count_unknowns() const
  {
    return ForestNumbering<dim>(*cells->forest).n_unknowns();
  }

  template <int dim>
  std::unique_ptr<Hierarchy<dim>>
  LocalForest<dim>::make_hierarchy() const
  {
    return std::make_unique<LocalHierarchy<dim>>(*this);
  }

  template class LocalForest<2>;
  template class LocalForest<3>;
} // namespace monofsi
