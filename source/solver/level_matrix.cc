#include <monofsi/base/timer.h>
#include <monofsi/solver/level_matrix.h>

#include <numeric>

namespace monofsi
{
  template <int dim>
  LevelPatterns<dim>::LevelPatterns(const Level<dim> &level,
                                    const Region     &region)
  {
    std::vector<unsigned int> starts(level.offsets.size() + 2), cells_around;
    for (const auto &cell : level.cells)
      for (const unsigned int node : cell.nodes)
        ++starts[node + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    cells_around.resize(starts.back());
    for (unsigned int c = 0; c < level.cells.size(); ++c)
      for (const unsigned int node : level.cells[c].nodes)
        cells_around[starts[node + 1]++] = c;

    // The number of the list to which each node was last added.
    std::vector<unsigned int> listed(level.offsets.size());
    unsigned int              list = 0;
    const auto                add_neighbors =
      [&](const unsigned int node, const bool fluid_only, BlockPattern &to) {
        ++list;
        for (unsigned int k = starts[node]; k < starts[node + 1]; ++k)
          if (const auto &cell = level.cells[cells_around[k]];
              !fluid_only || !cell.material->is_solid())
            for (const unsigned int other : cell.nodes)
              if (std::exchange(listed[other], list) != list)
                to.columns.push_back(level.offsets[other]);
      };

    for (unsigned int node = 0; node < level.n_row_nodes; ++node)
      {
        const bool solid = level.solid[level.offsets[node]];
        if (region.has_node_rows(node))
          {
            add_neighbors(node, false, solid ? solid_nodes : fluid_nodes);
            if (solid)
              add_neighbors(node, true, interface_nodes);
            for (unsigned int k = starts[node]; k < starts[node + 1]; ++k)
              (solid ? solid_pressures : fluid_pressures)
                .columns.push_back(level.cells[cells_around[k]].pressure);
          }

        for (BlockPattern *pattern : {&fluid_nodes,
                                      &fluid_pressures,
                                      &solid_nodes,
                                      &solid_pressures,
                                      &interface_nodes})
          pattern->end_row();
      }

    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const auto &cell  = level.cells[c];
        const bool  solid = cell.material->is_solid();
        for (const unsigned int node : cell.nodes)
          if (region.has_cell_rows(c))
            (solid ? solid_cells : fluid_cells)
              .columns.push_back(level.offsets[node]);
        if (solid && region.has_cell_rows(c))
          solid_cell_pressures.columns.push_back(cell.pressure);

        for (BlockPattern *pattern :
             {&fluid_cells, &solid_cells, &solid_cell_pressures})
          pattern->end_row();
      }
  }

  template <int dim, typename Number>
  LevelMatrix<dim, Number>::LevelMatrix(const Equations<dim> &equations,
                                        Region                part)
    : equations(equations)
    , region(std::move(part))
    , patch_access{equations.level, equations.constraints}
    , level(equations.level)
    , patterns(level, region)
    , mesh_d(patterns.fluid_nodes)
    , fluid_d(patterns.fluid_nodes)
    , fluid_u(patterns.fluid_nodes, velocity_of<dim>(0))
    , fluid_p(patterns.fluid_pressures)
    , mass_d(patterns.fluid_cells)
    , mass_u(patterns.fluid_cells, velocity_of<dim>(0))
    , solid_d(patterns.solid_nodes)
    , solid_u(patterns.interface_nodes, velocity_of<dim>(0))
    , solid_p(patterns.solid_pressures)
    , volume_d(patterns.solid_cells)
    , volume_p(patterns.solid_cell_pressures)
    , places(level.n_entries())
  {}

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::reset(const Step &step)
  {
    patch_access.velocity_factor = step.velocity_factor();
    patch_access.inlet_factor    = step.end_rate;
    if (!std::exchange(is_empty, false))
      std::apply([](auto &...matrices) { (matrices.set_zero(), ...); },
                 std::tie(mesh_d,
                          fluid_d,
                          fluid_u,
                          fluid_p,
                          mass_d,
                          mass_u,
                          solid_d,
                          solid_u,
                          solid_p,
                          volume_d,
                          volume_p));
  }

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::add_cell(const unsigned int     c,
                                     const CellMatrix<dim> &matrix)
  {
    using M                       = CellMatrix<dim>;
    const auto        &cell       = level.cells[c];
    const unsigned int n          = cell.nodes.size();
    const bool         solid_cell = cell.material->is_solid();

    std::array<unsigned int, M::n> offsets;
    for (unsigned int j = 0; j < n; ++j)
      offsets[j] = level.offsets[cell.nodes[j]];

    for (unsigned int i = 0; i < n; ++i)
      {
        const unsigned int row = cell.nodes[i];
        if (row >= level.n_row_nodes || !region.has_node_rows(row))
          continue;
        const auto add_row = [&](auto &to, const unsigned int block) {
          for (unsigned int j = 0; j < n; ++j)
            to.add(places[offsets[j]], &matrix.nodes[i][j][block]);
        };

        // [interface rows]
        if (!level.solid[offsets[i]])
          {
            patterns.fluid_nodes.locate_row(row, places);
            add_row(mesh_d, M::mesh_d);
            add_row(fluid_d, M::momentum_d);
            add_row(fluid_u, M::momentum_u);
            patterns.fluid_pressures.locate_row(row, places);
            fluid_p.add(places[cell.pressure],
                        &matrix.pressure[i][M::momentum_p]);
            continue;
          }

        // On the interface, momentum is summed over both materials, which
        // balances their stresses. The fluid's mesh rows are dropped, or the
        // mesh would push back on the solid.
        patterns.solid_nodes.locate_row(row, places);
        add_row(solid_d, M::momentum_d);
        if (!solid_cell)
          {
            patterns.interface_nodes.locate_row(row, places);
            add_row(solid_u, M::momentum_u);
          }
        patterns.solid_pressures.locate_row(row, places);
        solid_p.add(places[cell.pressure], &matrix.pressure[i][M::momentum_p]);
        // [interface rows]
      }

    if (c >= level.n_owned_cells || !region.has_cell_rows(c))
      return;
    for (unsigned int j = 0; j < n; ++j)
      if (solid_cell)
        volume_d.add(patterns.solid_cells.row_starts[c] + j,
                     &matrix.pressure[j][M::volume_d]);
      else
        {
          const unsigned int k = patterns.fluid_cells.row_starts[c] + j;
          mass_d.add(k, &matrix.pressure[j][M::volume_d]);
          mass_u.add(k, &matrix.pressure[j][M::volume_u]);
        }
    if (solid_cell)
      volume_p.add(patterns.solid_cell_pressures.row_starts[c],
                   matrix.volume_p[0]);
  }

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::assemble()
  {
    const Timer timer("assembly");
    reset(equations.iterate().step);
    const auto matrix = std::make_unique<CellMatrix<dim>>();
    for (unsigned int cell = 0; cell < level.cells.size(); ++cell)
      if (region.is_assembled(cell))
        {
          equations.cell_matrix(cell, *matrix);
          add_cell(cell, *matrix);
        }
  }

  template <int dim, typename Number>
  std::size_t
  LevelMatrix<dim, Number>::memory_consumption() const
  {
    const auto sum = [](const auto &...parts) {
      return (parts.memory_consumption() + ...);
    };
    const LevelPatterns<dim> &p = patterns;
    return sum(mesh_d, fluid_d, fluid_u, fluid_p, mass_d, mass_u) +
           sum(solid_d, solid_u, solid_p, volume_d, volume_p) +
           sum(p.fluid_nodes, p.fluid_pressures, p.fluid_cells) +
           sum(p.solid_nodes, p.solid_pressures, p.interface_nodes) +
           sum(p.solid_cells, p.solid_cell_pressures);
  }

  namespace
  {
    /// A block row, and one that will be needed soon.
    struct Row
    {
      Row(const unsigned int now)
        : now(now)
        , later(now)
      {}

      /// Entry @p k of a list, which the @p next list will follow.
      Row(const std::vector<unsigned int> &list,
          std::size_t                      k,
          const std::vector<unsigned int> &next)
        : Row(list[k])
      {
        k += 2;
        if (k < list.size())
          later = list[k];
        else if (k - list.size() < next.size())
          later = next[k - list.size()];
      }

      unsigned int now, later;
    };

    /// result = b - (the sum of the matrices) x, in one block row.
    template <unsigned int height, typename... Matrices>
    [[gnu::always_inline]] inline void
    row_residual(const Row     row,
                 const double *x,
                 const double *b,
                 double       *result,
                 const Matrices &...matrices)
    {
      double r[height];
      for (unsigned int k = 0; k < height; ++k)
        r[k] = b[k];
      (matrices.subtract_row(row.now, row.later, x, r), ...);
      for (unsigned int k = 0; k < height; ++k)
        result[k] = r[k];
    }
  } // namespace

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::residual(const Vector &solution,
                                     const Vector *rhs,
                                     Vector       &result) const
  {
    const double  zero[dim + 1] = {};
    const double *x             = solution.begin();
    const auto    b             = [&](unsigned int i) {
      return rhs ? rhs->begin() + i : zero;
    };

    for (unsigned int node = 0; node < level.n_row_nodes; ++node)
      {
        const unsigned int d = level.offsets[node], u = velocity_of<dim>(d);
        double            *r = result.begin();
        row_residual<dim>(node, x, b(d), r + d, mesh_d);
        if (level.solid[d])
          row_residual<dim>(node, x, b(u), r + u, solid_d, solid_u, solid_p);
        else
          row_residual<dim>(node, x, b(u), r + u, fluid_d, fluid_u, fluid_p);
        patch_access.constraints.project(d, r + d);
        patch_access.constraints.project(u, r + u);
      }
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const unsigned int p = level.cells[c].pressure;
        row_residual<dim + 1>(
          c, x, b(p), result.begin() + p, mass_d, mass_u, volume_d, volume_p);
      }
  }

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::transposed_residual(const Vector &z,
                                                const Vector *b,
                                                Vector       &result) const
  {
    const Patch         owned = patch_access.owned_unknowns();
    std::vector<double> weights(owned.size(dim));
    patch_access.gather(owned, z.begin(), weights.data());

    result = 0;
    if (b != nullptr)
      std::copy(b->begin(), b->end(), result.begin());
    subtract_rows(owned, weights.data(), true, result.begin());
    result.compress(dealii::VectorOperation::add);
  }

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::subtract_shape_terms(const Vector &x,
                                                 Vector       &b) const
  {
    for (unsigned int node = 0; node < level.n_row_nodes; ++node)
      {
        double *r = b.begin() + velocity_of<dim>(level.offsets[node]);
        row_residual<dim>(node, x.begin(), r, r, fluid_d);
      }
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        double *r = b.begin() + level.cells[c].pressure;
        row_residual<dim + 1>(c, x.begin(), r, r, mass_d);
      }
  }

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::patch_residual(const Patch   &patch,
                                           const double  *x,
                                           const double  *b,
                                           const bool     with_shape_terms,
                                           const Context &context,
                                           double        *local) const
  {
    const std::size_t n_groups = patch.mesh_nodes.size() +
                                 patch.momentum_nodes.size() +
                                 patch.cells.size();
    const std::size_t share =
      context.inverse.bytes / std::max<std::size_t>(n_groups, 1);
    std::size_t group = 0;
    auto        known = context.known.begin();

    // Goes on to the next group of rows, and says whether it must be computed.
    const auto advance = [&]() __attribute__((always_inline))
    {
      prefetch(
        {static_cast<const char *>(context.inverse.start) + group * share,
         share});
      const bool is_known =
        known != context.known.end() && known->place == dim * group;
      known += is_known ? 1 : 0;
      ++group;
      return !is_known;
    };

    const Patch &next =
      context.next_patch != nullptr ? *context.next_patch : patch;
    for (std::size_t k = 0; k < patch.mesh_nodes.size(); ++k)
      {
        if (advance())
          {
            const Row          row(patch.mesh_nodes, k, next.mesh_nodes);
            const unsigned int d = level.offsets[row.now];
            row_residual<dim>(row, x, b + d, local, mesh_d);
            patch_access.constraints.project(d, local);
          }
        local += dim;
      }
    for (std::size_t k = 0; k < patch.momentum_nodes.size(); ++k)
      {
        if (advance())
          {
            const Row row(patch.momentum_nodes, k, next.momentum_nodes);
            const unsigned int u = velocity_of<dim>(level.offsets[row.now]);
            if (level.solid[u])
              row_residual<dim>(
                row, x, b + u, local, solid_d, solid_u, solid_p);
            else
              row_residual<dim>(row, x, b + u, local, fluid_u, fluid_p);
            if (with_shape_terms)
              row_residual<dim>(row, x, local, local, fluid_d);
            patch_access.constraints.project(u, local);
          }
        local += dim;
      }
    for (const unsigned int c : patch.cells)
      {
        const unsigned int p = level.cells[c].pressure;
        advance();
        row_residual<dim + 1>(c, x, b + p, local, mass_u, volume_d, volume_p);
        if (with_shape_terms)
          row_residual<dim + 1>(c, x, local, local, mass_d);
        local += dim + 1;
      }
  }

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::subtract_rows(const Patch  &patch,
                                          const double *weights,
                                          const bool    with_shape_terms,
                                          double       *result) const
  {
    const auto subtract = [&](const unsigned int row, const auto &...matrices) {
      (matrices.subtract_transposed(row, weights, result), ...);
    };
    for (const unsigned int node : patch.mesh_nodes)
      {
        subtract(node, mesh_d);
        weights += dim;
      }
    for (const unsigned int node : patch.momentum_nodes)
      {
        subtract(node, solid_d, solid_u, solid_p, fluid_u, fluid_p);
        if (with_shape_terms)
          subtract(node, fluid_d);
        weights += dim;
      }
    for (const unsigned int c : patch.cells)
      {
        subtract(c, mass_u, volume_d, volume_p);
        if (with_shape_terms)
          subtract(c, mass_d);
        weights += dim + 1;
      }
  }

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::subtract_shape_rows(const Vector &weights,
                                                Vector       &result) const
  {
    for (unsigned int node = 0; node < level.n_row_nodes; ++node)
      fluid_d.subtract_transposed(node,
                                  weights.begin() +
                                    velocity_of<dim>(level.offsets[node]),
                                  result.begin());
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      mass_d.subtract_transposed(c,
                                 weights.begin() + level.cells[c].pressure,
                                 result.begin());
  }

  template <int dim, typename Number>
  void
  LevelMatrix<dim, Number>::number_columns(const Patch      &patch,
                                           const int         first,
                                           std::vector<int> &columns) const
  {
    patch_access.for_each_group(
      patch, [&](unsigned offset, auto, unsigned place) {
        columns[offset] = first < 0 ? -1 : first + static_cast<int>(place);
        if (level.solid[offset])
          columns[displacement_of<dim>(offset)] = columns[offset];
        else if (patch_access.constraints.is_carried(offset))
          columns[velocity_of<dim>(offset)] = columns[offset];
      });
  }

  template struct LevelPatterns<2>;
  template struct LevelPatterns<3>;
  template class LevelMatrix<2, float>;
  template class LevelMatrix<2, double>;
  template class LevelMatrix<3, float>;
  template class LevelMatrix<3, double>;
} // namespace monofsi
