
#include <monofsi/solver/multigrid/patch_set.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/meshworker/mesh_loop.h>

#include <numeric>

namespace monofsi
{
  using PatchSolver = MultigridSettings::PatchSolver;

  namespace
  {
    /// MeshWorker::mesh_loop over the cells of a level that this rank owns.
    /// The worker gets the cell's place in Level::cells.
    template <int dim,
              typename Scratch,
              typename Copy,
              typename Worker,
              typename Copier>
    void
    loop_over_cells(const dealii::DoFHandler<dim> &dof_handler,
                    const Level<dim>              &level,
                    const Scratch                 &scratch,
                    const Copy                    &copy,
                    const Worker                  &worker,
                    const Copier                  &copier)
    {
      using Iterator = typename dealii::DoFHandler<dim>::level_cell_iterator;
      if (level.n_owned_cells > 0)
        dealii::MeshWorker::mesh_loop(
          dof_handler.begin_mg(level.index),
          dof_handler.end_mg(level.index),
          [&](const Iterator &cell, Scratch &scratch, Copy &copy) {
            worker(level.cell_of_index[cell->index()], scratch, copy);
          },
          copier,
          scratch,
          copy,
          dealii::MeshWorker::assemble_own_cells);
    }

  } // namespace

  template <int dim, typename Number>
  PatchSet<dim, Number>::PatchSet(const dealii::DoFHandler<dim>  &dof_handler,
                                  const LevelMatrix<dim, Number> &matrix,
                                  const MultigridSettings        &settings,
                                  const Stacks<dim>              &stacks,
                                  const PatchKind                 kind)
    : kind(kind)
    , dof_handler(dof_handler)
    , matrix(matrix)
    , level(matrix.equations.level)
    , settings(settings)
    , stacks(stacks)
    , solver(kind == PatchKind::stack ? PatchSolver::lu :
             kind == PatchKind::solid ? settings.solid_patch_solver :
                                        settings.fluid_patch_solver)
    , patch_of_cell(level.n_owned_cells, -1)
  {
    if (kind == PatchKind::stack)
      for (const Patch &patch : stacks.patches)
        {
          patch_of_cell[patch.cells[0]] = static_cast<int>(patches.size());
          patches.push_back(patch);
        }
    else
      gather_patches();

    relaxation.assign(patches.size(), 1);
    std::vector<unsigned int> sizes;
    for (const Patch &patch : patches)
      sizes.push_back(patch.size(dim));
    if (solver == PatchSolver::dense_inverse)
      inverses.allocate(sizes);
    else
      factors.resize(patches.size());
  }

  template <int dim, typename Number>
  void
  PatchSet<dim, Number>::gather_patches()
  {
    // The mesh motion needs no more than single cells.
    const bool         solid = kind == PatchKind::solid;
    const unsigned int width =
      solid ? settings.solid_patch_width :
              (kind == PatchKind::mesh ? 1 : settings.fluid_patch_width);
    for (unsigned int c = 0; c < level.domain.mesh.cells.size(); ++c)
      spans.push_back(
        patch_span(level.domain, c, level.index, settings.patch_shape, width));

    // [gather patches]
    struct Copy
    {
      unsigned int leader = 0;
      Patch        patch;
    };
    loop_over_cells(
      dof_handler,
      level,
      0,
      Copy(),
      [&](const unsigned int cell, int, Copy &copy) {
        if (level.cells[cell].material->is_solid() == solid &&
            !stacks.is_thin[cell])
          copy = {cell, patch_on(cells_led_by(cell))};
      },
      [&](const Copy &copy) {
        if (copy.patch.size(dim) == 0)
          return;
        patch_of_cell[copy.leader] = static_cast<int>(patches.size());
        patches.push_back(copy.patch);
      });
    // [gather patches]
  }

  template <int dim, typename Number>
  std::vector<unsigned int>
  PatchSet<dim, Number>::cells_led_by(const unsigned int cell) const
  {
    const auto &span   = spans[level.cells[cell].coarse];
    const auto  corner = level.place_of(level.cells[cell]);
    const auto  count =
      std::accumulate(span.begin(), span.begin() + dim, 1U, std::multiplies());

    // Owned cells have consecutive ids within a coarse cell, so an id tells
    // where to look.
    std::vector<unsigned int> cells;
    for (unsigned int i = 0; i < count; ++i)
      {
        auto place = corner;
        bool fits  = true;
        for (unsigned int k = 0, rest = i; k < dim; rest /= span[k++])
          {
            place[k] += rest % span[k] - corner[k] % span[k];
            fits &= place[k] < 1U << level.index;
          }
        const std::uint64_t id = level.id_at(level.cells[cell].coarse, place);
        const std::uint64_t other = cell + (id - level.cells[cell].id);
        if (!fits || other >= level.n_owned_cells ||
            level.cells[other].id != id)
          continue;
        if (other < cell)
          return {};
        cells.push_back(other);
      }
    return cells;
  }

  template <int dim, typename Number>
  Patch
  PatchSet<dim, Number>::patch_on(const std::vector<unsigned int> &cells) const
  {
    std::vector<unsigned int> nodes;
    for (const unsigned int cell : cells)
      nodes.insert(nodes.end(),
                   level.cells[cell].nodes.begin(),
                   level.cells[cell].nodes.end());
    std::sort(nodes.begin(), nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());

    Patch patch;
    patch.mesh_nodes.reserve(nodes.size());
    patch.momentum_nodes.reserve(nodes.size());
    // A flow patch on the interface moves the solid too. Otherwise a light
    // wall would not feel the mass of the fluid that it pushes, and overshoot.
    for (const bool solid : {true, false})
      for (const unsigned int node : nodes)
        if (level.solid[level.offsets[node]] == solid)
          matrix.access.add_node(node, patch);

    if (kind == PatchKind::mesh)
      patch.momentum_nodes.clear();
    else
      patch.cells = cells;
    if (kind == PatchKind::flow)
      patch.mesh_nodes.clear();
    return patch;
  }

  template <int dim, typename Number>
  std::vector<unsigned int>
  PatchSet<dim, Number>::row_order(const Patch &patch) const
  {
    std::vector<unsigned int> order(patch.size(dim));
    std::iota(order.begin(), order.end(), 0);
    const auto &nodes = patch.momentum_nodes;
    for (std::size_t i = 0; i < patch.mesh_nodes.size(); ++i)
      if (const auto same =
            std::find(nodes.begin(), nodes.end(), patch.mesh_nodes[i]);
          same != nodes.end())
        std::swap_ranges(
          &order[dim * i],
          &order[dim * (i + 1)],
          &order[dim * (patch.mesh_nodes.size() + (same - nodes.begin()))]);
    return order;
  }

  template <int dim, typename Number>
  void
  PatchSet<dim, Number>::factorize(const Convection<dim> &convection)
  {
    struct Scratch
    {
      std::vector<int>                  columns;
      DenseInverses::Matrix             dense;
      std::vector<SparseFactors::Entry> sparse;
    };

    // [factorize patches]
    const auto worker = [&](const unsigned int cell, Scratch &scratch, int) {
      const int index = patch_of_cell[cell];
      if (index < 0)
        return;
      const Patch &patch   = patches[index];
      const auto   extract = [&](const auto &add) {
        matrix.extract(patch, scratch.columns, add);
        convection.add_inertia(patch, add);
      };
      if (kind == PatchKind::flow)
        relaxation[index] = convection.relaxation(cell);
      matrix.number_columns(patch, 0, scratch.columns);

      if (solver == PatchSolver::dense_inverse)
        {
          scratch.dense.reset(patch.size(dim));
          extract([&](int i, int j, double a) { scratch.dense(i, j) += a; });
          inverses.store(index, scratch.dense);
        }
      else
        {
          scratch.sparse.clear();
          extract([&](unsigned i, unsigned j, double a) {
            scratch.sparse.push_back({i, j, a});
          });
          factors[index] = factorize_sparse(patch, scratch.sparse);
        }
      matrix.number_columns(patch, -1, scratch.columns);
    };
    // [factorize patches]

    loop_over_cells(dof_handler,
                    level,
                    Scratch{std::vector<int>(level.solid.size(), -1), {}, {}},
                    0,
                    worker,
                    [](int) {});
  }

  template <int dim, typename Number>
  std::unique_ptr<SparseFactors>
  PatchSet<dim, Number>::factorize_sparse(
    const Patch &patch, std::vector<SparseFactors::Entry> &entries) const
  {
    // ILU(0) needs room for the Schur complement of each cell's pressures.
    const unsigned int size = patch.size(dim);
    for (unsigned int first = size - (dim + 1) * patch.cells.size();
         first < size;
         first += dim + 1)
      for (unsigned int e = 0; e < (dim + 1) * (dim + 1); ++e)
        entries.push_back({first + e / (dim + 1), first + e % (dim + 1), 0});

    if (!settings.shuffle_rows && solver == PatchSolver::ilu)
      {
        const std::vector<unsigned int> order = row_order(patch);
        for (SparseFactors::Entry &entry : entries)
          entry.row = order[entry.row];
      }
    return std::make_unique<SparseFactors>(size,
                                           entries,
                                           solver == PatchSolver::lu);
  }

  template <int dim, typename Number>
  void
  PatchSet<dim, Number>::solve(const unsigned int index, double *vector) const
  {
    if (solver == PatchSolver::dense_inverse)
      return inverses.solve(index, patches[index].size(dim), vector);

    if (!settings.shuffle_rows && solver == PatchSolver::ilu)
      {
        const std::vector<unsigned int> order = row_order(patches[index]);
        for (unsigned int i = 0; i < order.size(); ++i)
          if (i < order[i])
            std::swap(vector[i], vector[order[i]]);
      }
    factors[index]->solve(vector);
  }

  template <int dim, typename Number>
  std::size_t
  PatchSet<dim, Number>::memory_consumption() const
  {
    std::size_t bytes = inverses.memory_consumption();
    for (const auto &factor : factors)
      bytes += factor ? factor->memory_consumption() : 0;
    return bytes;
  }

  template class PatchSet<2, float>;
  template class PatchSet<2, double>;
  template class PatchSet<3, float>;
  template class PatchSet<3, double>;
} // namespace monofsi
