
#include <monofsi/solver/multigrid/patch_blocks.h>
#include <monofsi/solver/multigrid/patch_set.h>

#include <numeric>

namespace monofsi
{
  using PatchSolver = MultigridSettings::PatchSolver;

  template <int dim, typename Number>
  PatchSet<dim, Number>::PatchSet(const LevelMatrix<dim, Number> &matrix,
                                  const MultigridSettings        &settings,
                                  const Stacks<dim>              &stacks,
                                  const PatchKind                 kind)
    : kind(kind)
    , matrix(matrix)
    , level(matrix.equations.level)
    , settings(settings)
    , solver(kind == PatchKind::stack ? PatchSolver::lu :
             kind == PatchKind::solid ? settings.solid_patch_solver :
                                        settings.fluid_patch_solver)
  {
    if (kind == PatchKind::stack)
      list = stacks.patches;
    else
      gather_patches(stacks);
    relaxations.assign(list.size(), 1);
    std::vector<unsigned int> sizes;
    for (const Patch &patch : list)
      sizes.push_back(patch.size(dim));
    if (solver == PatchSolver::dense_inverse)
      inverses.allocate(sizes);
    else
      factors.resize(list.size());
  }

  template <int dim, typename Number>
  void
  PatchSet<dim, Number>::gather_patches(const Stacks<dim> &stacks)
  {
    const bool         solid = kind == PatchKind::solid;
    const unsigned int width =
      solid ? settings.solid_patch_width : settings.fluid_patch_width;
    const auto wanted = [&](const unsigned int cell) {
      return level.cells[cell].material->is_solid() == solid &&
             !stacks.is_thin[cell] && matrix.region.is_smoothed(cell);
    };

    // Unless cells are stretched, the patches of the mesh motion need not
    // overlap in the nodes with the longest rows: those that more than two
    // cells share go to the first patch only.
    std::vector<bool> is_taken(level.offsets.size());
    for (const std::vector<unsigned int> &cells :
         patch_blocks(level, settings.patch_shape, width, wanted))
      {
        Patch patch = patch_on(cells);
        if (kind == PatchKind::mesh &&
            (cells.size() <= std::pow(width, dim) || !level.unit.has_axes()))
          {
            auto &nodes = patch.mesh_nodes;
            nodes.erase(std::remove_if(nodes.begin(),
                                       nodes.end(),
                                       [&](unsigned int i) {
                                         return is_taken[i];
                                       }),
                        nodes.end());
            for (const unsigned int cell : cells)
              for (unsigned int i = 0; i < level.unit.nodes.size(); ++i)
                if (level.unit.nodes[i].between.terms.size() < dim)
                  is_taken[level.cells[cell].nodes[i]] = true;
          }
        if (patch.size(dim) > 0)
          list.push_back(std::move(patch));
      }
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
          matrix.access().add_node(node, patch);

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
    std::vector<int>                  columns(level.n_entries(), -1);
    DenseMatrix<double>               dense;
    std::vector<SparseFactors::Entry> sparse;

    inverses.clear();

    // [factorize patches]
    for (const std::vector<unsigned int> &turn : turns)
      for (const unsigned int index : turn)
        {
          const Patch &patch   = list[index];
          const auto   extract = [&](const auto &add) {
            matrix.extract(patch, columns, add);
            convection.add_inertia(patch, add);
          };
          if (kind == PatchKind::flow)
            relaxations[index] = convection.relaxation(patch.cells[0]);

          matrix.number_columns(patch, 0, columns);
          if (solver == PatchSolver::dense_inverse)
            {
              dense.reset(patch.size(dim));
              extract([&](int i, int j, double a) { dense(i, j) += a; });
              inverses.store(index, dense, (dim + 1) * patch.cells.size());
            }
          else
            {
              sparse.clear();
              extract([&](unsigned i, unsigned j, double a) {
                sparse.push_back({i, j, a});
              });
              factors[index] = factorize_sparse(patch, sparse);
            }
          matrix.number_columns(patch, -1, columns);
        }
    // [factorize patches]

    find_shared_nodes(convection);
  }

  template <int dim, typename Number>
  void
  PatchSet<dim, Number>::find_shared_nodes(const Convection<dim> &convection)
  {
    shared.resize(list.size());
    std::vector<int>    places(level.n_entries(), -1);
    std::vector<double> inertia;
    for (const std::vector<unsigned int> &turn : turns)
      for (std::size_t k = 0; k < turn.size(); ++k)
        {
          shared[turn[k]].clear();

          // Only a well-conditioned patch is sure to leave what it should.
          if (k == 0 || solver != PatchSolver::dense_inverse ||
              !inverses.is_compact(turn[k - 1]))
            continue;

          const Patch &earlier = list[turn[k - 1]];
          inertia.assign(earlier.size(dim), 0);
          convection.add_inertia(earlier,
                                 [&](int i, int, double a) { inertia[i] = a; });
          matrix.number_columns(earlier, 0, places);
          matrix.access().for_each_group(
            list[turn[k]], [&](unsigned offset, auto, unsigned place) {
              if (places[offset] >= 0)
                shared[turn[k]].push_back(
                  {place,
                   static_cast<unsigned int>(places[offset]),
                   inertia[places[offset]]});
            });
          matrix.number_columns(earlier, -1, places);
        }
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
      return inverses.solve(index, vector);

    unshuffle(list[index], vector);
    factors[index]->solve(vector);
  }

  template <int dim, typename Number>
  void
  PatchSet<dim, Number>::solve_transposed(const unsigned int index,
                                          double            *vector) const
  {
    if (solver == PatchSolver::dense_inverse)
      return inverses.solve_transposed(index, vector);

    factors[index]->solve_transposed(vector);
    unshuffle(list[index], vector);
  }

  template <int dim, typename Number>
  void
  PatchSet<dim, Number>::unshuffle(const Patch &patch, double *vector) const
  {
    if (settings.shuffle_rows || solver != PatchSolver::ilu)
      return;
    const std::vector<unsigned int> order = row_order(patch);
    for (unsigned int i = 0; i < order.size(); ++i)
      if (i < order[i])
        std::swap(vector[i], vector[order[i]]);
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
