#include <monofsi/solver/multigrid/vertex_matrix.h>

#include <numeric>

namespace monofsi
{
  namespace
  {
    /// A pressure that varies within a cell drives no motion that the vertex
    /// level has. So it is made to compress the cell instead, by this share of
    /// what the cell's resistance to such a motion would allow.
    constexpr double pressure_damping = 0.4;
  } // namespace

  template <int dim>
  void
  VertexMatrix<dim>::open(const Rows &group)
  {
    int place = 0;
    for (const auto &[column, width] : group.columns)
      places[column] = std::exchange(place, place + width * group.height);
  }

  template <int dim>
  void
  VertexMatrix<dim>::close(const Rows &group)
  {
    for (const auto &[column, width] : group.columns)
      places[column] = -1;
  }

  template <int dim>
  inline double *
  VertexMatrix<dim>::entries(Rows &group, const int column, const int width)
  {
    if (places[column] < 0)
      {
        places[column] = static_cast<int>(group.values.size());
        group.columns.emplace_back(column, width);
        group.values.resize(group.values.size() + width * group.height);
      }
    return &group.values[places[column]];
  }

  template <int dim>
  template <typename Number>
  VertexMatrix<dim>::VertexMatrix(const VertexSpace<dim>         &space,
                                  const LevelMatrix<dim, Number> &matrix)
    : space(space)
    , rows(space.n_indices)
    , places(space.n_indices, -1)
  {
    const Level<dim> &level = matrix.equations.level;
    const Patch       owned = matrix.access().owned_unknowns();
    Patch             all;
    for (unsigned int node = 0; node < level.offsets.size(); ++node)
      matrix.access().add_node(node, all);
    all.cells.resize(level.cells.size());
    std::iota(all.cells.begin(), all.cells.end(), 0);
    std::vector<int> columns(level.n_entries(), -1);
    matrix.number_columns(all, 0, columns);

    const unsigned int n_mesh  = all.mesh_nodes.size(),
                       n_nodes = n_mesh + all.momentum_nodes.size();
    unsigned int last_row      = 0;
    matrix.extract_blocks(
      owned,
      columns,
      [&](
        const unsigned int row, const unsigned int column, const auto &block) {
        using Block          = std::remove_reference_t<decltype(block)>;
        constexpr int height = std::extent_v<Block, 0>,
                      width  = std::extent_v<Block, 1>;
        if (row != last_row)
          restrict_product(owned, std::exchange(last_row, row));
        product.height = height;

        if constexpr (width == dim)
          {
            const int  end = row < dim * owned.mesh_nodes.size() ?
                               space.n_indices :
                               space.n_flow;
            const auto add = [&](const int index, const double weight) {
              if (index >= end)
                return;
              double *const sum = entries(product, index, dim);
              for (int j = 0; j < dim; ++j)
                for (int i = 0; i < height; ++i)
                  sum[j * height + i] += weight * block[i][j];
            };
            if (const unsigned int k = column / dim; k < n_mesh)
              space.displacement_terms(all.mesh_nodes[k], add);
            else
              space.momentum_terms(all.momentum_nodes[k - n_mesh],
                                   matrix.access().velocity_factor,
                                   add);
          }
        else
          for (unsigned int v = 0; v < space.pressure_terms.size(); ++v)
            {
              double *const sum =
                entries(product,
                        space.pressure_at((column - dim * n_nodes) / width, v),
                        1);
              for (int i = 0; i < height; ++i)
                for (int m = 0; m < width; ++m)
                  sum[i] += block[i][m] * space.pressure_terms[v][m];
            }
      });
    restrict_product(owned, last_row);
    stabilize(matrix.equations);
  }

  template <int dim>
  void
  VertexMatrix<dim>::restrict_product(const Patch       &owned,
                                      const unsigned int place)
  {
    if (product.columns.empty())
      return;
    close(product);

    // Calls `add(entries, those of the product, width)` for each group of
    // columns.
    const auto add_to =
      [&](const int index, const int height, const auto &add) {
        Rows &group  = rows[index];
        group.height = height;
        open(group);
        const double *from = product.values.data();
        for (const auto &[column, width] : product.columns)
          add(entries(group, column, width),
              std::exchange(from, from + width * product.height),
              width);
        close(group);
      };
    const auto add_node = [&](const int index, const double weight) {
      add_to(index, dim, [&](double *to, const double *from, const int width) {
        for (int k = 0; k < width * dim; ++k)
          to[k] += weight * from[k];
      });
    };

    // The solid takes nothing from the rows of mesh motion.
    const std::size_t n_mesh  = owned.mesh_nodes.size(),
                      n_nodes = n_mesh + owned.momentum_nodes.size();
    if (const unsigned int k = place / dim; k < n_mesh)
      space.displacement_terms(owned.mesh_nodes[k],
                               [&](const int index, const double weight) {
                                 if (index >= space.n_flow)
                                   add_node(index, weight);
                               });
    else if (k < n_nodes)
      space.momentum_terms(owned.momentum_nodes[k - n_mesh], 1, add_node);
    else
      for (unsigned int v = 0; v < space.pressure_terms.size(); ++v)
        add_to(space.pressure_at((place - dim * n_nodes) / (dim + 1), v),
               1,
               [&](double *to, const double *from, const int width) {
                 for (int j = 0; j < width; ++j)
                   for (int m = 0; m <= dim; ++m)
                     to[j] +=
                       space.pressure_terms[v][m] * from[j * (dim + 1) + m];
               });
    product.columns.clear();
    product.values.clear();
  }

  template <int dim>
  void
  VertexMatrix<dim>::stabilize(const Equations<dim> &equations)
  {
    const Level<dim>  &level   = equations.level;
    const Iterate     &iterate = equations.iterate();
    const Step        &step    = iterate.step;
    const UnitCell    &unit    = level.unit;
    const unsigned int n       = unit.vertex_nodes.size();

    // Means over the unit cell, for the functions of two vertices: the product
    // of their departures from their own means, and that of their gradients.
    double         departures[max_vertices][max_vertices] = {};
    Tensor<2, dim> gradients[max_vertices][max_vertices];
    for (unsigned int q = 0; q < unit.quadrature.size(); ++q)
      for (unsigned int v = 0; v < n; ++v)
        for (unsigned int w = 0; w < n; ++w)
          {
            const double weight = unit.quadrature[q].weight / unit.measure();
            const auto   a      = vertex_function(unit, v, q),
                       b        = vertex_function(unit, w, q);
            departures[v][w] +=
              weight * (a.first - 1. / n) * (b.first - 1. / n);
            gradients[v][w] += weight * outer_product(to_tensor<dim>(a.second),
                                                      to_tensor<dim>(b.second));
          }

    const std::vector<unsigned int> pinned =
      equations.chambers().pinned_pressures([](unsigned int) { return true; });
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const auto          &cell     = level.cells[c];
        const Material      &material = *cell.material;
        const Tensor<2, dim> axes     = level.axes_of(cell);
        const double         volume   = unit.measure() * determinant(axes),
                     h                = std::pow(volume, 1. / dim);

        // How hard the material resists a motion as short as the cell.
        double         resistance = 0, diffusion = 0;
        Tensor<1, dim> cells_per_time;
        if (material.is_solid())
          resistance =
            (step.theta *
               level.domain.shear_modulus(cell.coarse, step.velocity_factor()) +
             material.density * step.rate * step.velocity_factor() * h * h /
               12);
        else
          {
            const Tensor<1, dim> u = iterate.relative_velocity<dim>(
              level.offsets[cell.nodes[unit.center]]);
            const double mu =
              material.viscosity->evaluate(u.norm_square() / (h * h), nullptr);
            const double rate = step.rate + step.pseudo_rate;
            resistance =
              (step.theta * mu +
               material.density * (rate * h + step.theta * u.norm()) * h / 12);

            // Diffusion along the streamlines, as SUPG adds it.
            cells_per_time = u * invert(axes);
            diffusion      = step.theta * material.density /
                        std::hypot(2 * rate,
                                   2 * cells_per_time.norm(),
                                   12 * mu / (material.density * h * h));
          }

        for (unsigned int v = 0; v < n; ++v)
          {
            Rows &pressure  = rows[space.pressure_at(c, v)];
            pressure.height = 1;
            open(pressure);
            for (unsigned int w = 0; w < n; ++w)
              *entries(pressure, space.pressure_at(c, w), 1) -=
                pressure_damping * volume * departures[v][w] / resistance;
            // One pressure of a closed chamber is tied to zero.
            if (v == 0 &&
                std::count(pinned.begin(), pinned.end(), cell.pressure) > 0)
              *entries(pressure, space.pressure_at(c, v), 1) -=
                volume / resistance;
            close(pressure);

            if (material.is_solid() || space.momentum_at(c, v) < 0)
              continue;
            Rows &momentum  = rows[space.momentum_at(c, v)];
            momentum.height = dim;
            open(momentum);
            for (unsigned int w = 0; w < n; ++w)
              if (const int column = space.momentum_at(c, w); column >= 0)
                {
                  const bool is_solid =
                    level
                      .solid[level.offsets[cell.nodes[unit.vertex_nodes[w]]]];
                  double *const block = entries(momentum, column, dim);
                  for (unsigned int k = 0; k < dim; ++k)
                    block[k * (dim + 1)] +=
                      (is_solid ? step.velocity_factor() : 1) * volume *
                      diffusion *
                      (cells_per_time * gradients[v][w] * cells_per_time);
                }
            close(momentum);
          }
      }
  }

  template VertexMatrix<2>::VertexMatrix(const VertexSpace<2> &,
                                         const LevelMatrix<2, float> &);
  template VertexMatrix<2>::VertexMatrix(const VertexSpace<2> &,
                                         const LevelMatrix<2, double> &);
  template VertexMatrix<3>::VertexMatrix(const VertexSpace<3> &,
                                         const LevelMatrix<3, float> &);
  template VertexMatrix<3>::VertexMatrix(const VertexSpace<3> &,
                                         const LevelMatrix<3, double> &);
} // namespace monofsi
