#pragma once

#include <monofsi/base/prefetch.h>
#include <monofsi/discretization/equations.h>
#include <monofsi/solver/block_matrix.h>
#include <monofsi/solver/patch.h>
#include <monofsi/solver/region.h>

namespace monofsi
{
  /// Which blocks of a level's Jacobian can be nonzero.
  template <int dim>
  struct LevelPatterns
  {
    LevelPatterns(const Level<dim> &level, const Region &region);

    /// Rows are fluid nodes; columns are the nodes, or cells, around them.
    BlockPattern fluid_nodes, fluid_pressures;

    /// The same for solid nodes, and the nodes of the fluid cells around them.
    BlockPattern solid_nodes, solid_pressures, interface_nodes;

    /// Rows are cells; columns are their nodes, or their own pressures.
    BlockPattern fluid_cells, solid_cells, solid_cell_pressures;
  };

  /// The assembled Jacobian of one level, with one sparse matrix for each pair
  /// of equation and field that couple. It holds whole rows for all nodes of
  /// owned cells, so a patch needs nothing from other ranks. Constraints are
  /// applied when it is used, not when it is stored.
  ///
  /// The fluid's rows are stored as @p Number. The solid's are always doubles:
  /// a slender solid bends under forces that are smaller than the rounding
  /// error of its stiffness in single precision.
  template <int dim, typename Number>
  class LevelMatrix
  {
  public:
    /// Rows outside the @p region stay empty.
    explicit LevelMatrix(const Equations<dim> &equations, Region region = {});

    /// Empties the matrix, for the Jacobian of a step.
    void
    reset(const Step &step);

    /// To be called for owned and ghost cells.
    void
    add_cell(unsigned int cell, const CellMatrix<dim> &matrix);

    /// All of that, from the equations at their present state.
    void
    assemble();

    /// result = b - A x, in the rows of owned cells' nodes and pressures.
    /// Needs the ghost entries of @p x, and of @p b unless it is null.
    void
    residual(const Vector &x, const Vector *b, Vector &result) const;

    /// result = b - A^T z. Both @p z and @p b are read in their owned entries.
    void
    transposed_residual(const Vector &z, const Vector *b, Vector &result) const;

    /// Subtracts the *shape terms* from the fluid's rows of @p b: the change in
    /// momentum and volume that the displacement in @p x causes by moving the
    /// mesh.
    void
    subtract_shape_terms(const Vector &x, Vector &b) const;

    /// What a sweep knows of a patch's neighbours in it.
    struct Context
    {
      /// Nodes whose residual is known, by ascending place.
      const std::vector<SharedNode> &known;

      /// What will be read after the patch's rows.
      MemoryRange  inverse    = {};
      const Patch *next_patch = nullptr;
    };

    /// local = b - A x in a patch's rows, with or without the shape terms.
    /// Known rows are left as they are. A sweep would mostly wait for the
    /// memory, so this also starts to load what comes next, a little with each
    /// row.
    void
    patch_residual(const Patch   &patch,
                   const double  *x,
                   const double  *b,
                   bool           with_shape_terms,
                   const Context &context,
                   double        *local) const;

    /// The transposes of the last two: they subtract from @p result the rows of
    /// a patch, or all shape terms, with these @p weights.
    void
    subtract_rows(const Patch  &patch,
                  const double *weights,
                  bool          with_shape_terms,
                  double       *result) const;

    void
    subtract_shape_rows(const Vector &weights, Vector &result) const;

    /// Calls `add(row, column, value)` for the entries in a patch's rows,
    /// some more than once. The unknown at an offset goes to column
    /// `columns[offset]`, and is left out if that is negative. Directions that
    /// are prescribed at a node that is partly free get a diagonal entry.
    template <typename Add>
    void
    extract(const Patch &patch, const std::vector<int> &columns, Add add) const;

    /// The same by blocks: calls `add(row, column, block)` with an array of
    /// doubles and the place of its first entry. The blocks of one row follow
    /// each other.
    template <typename Add>
    void
    extract_blocks(const Patch            &patch,
                   const std::vector<int> &columns,
                   Add                     add) const;

    /// Numbers a patch's unknowns from @p first for extract(), or, with a
    /// negative @p first, takes that back.
    void
    number_columns(const Patch      &patch,
                   int               first,
                   std::vector<int> &columns) const;

    std::size_t
    memory_consumption() const;

    const PatchAccess<dim> &
    access() const
    {
      return patch_access;
    }

    const Equations<dim> &equations;
    const Region          region;

  private:
    template <unsigned int height, typename Add, typename... Matrices>
    void
    extract_row(unsigned int            row,
                unsigned int            offset,
                unsigned int            place,
                const std::vector<int> &columns,
                Add                    &add,
                const Matrices &...matrices) const;

    PatchAccess<dim>         patch_access;
    const Level<dim>        &level;
    const LevelPatterns<dim> patterns;

    // Named by equation, then by field.
    BlockMatrix<Number, dim, dim>         mesh_d, fluid_d, fluid_u;
    BlockMatrix<Number, dim, dim + 1>     fluid_p;
    BlockMatrix<Number, dim + 1, dim>     mass_d, mass_u;
    BlockMatrix<double, dim, dim>         solid_d, solid_u;
    BlockMatrix<double, dim, dim + 1>     solid_p;
    BlockMatrix<double, dim + 1, dim>     volume_d;
    BlockMatrix<double, dim + 1, dim + 1> volume_p;

    std::vector<unsigned int> places;
    bool                      is_empty = true;
  };

  template <int dim, typename Number>
  template <unsigned int height, typename Add, typename... Matrices>
  void
  LevelMatrix<dim, Number>::extract_row(const unsigned int      row,
                                        const unsigned int      offset,
                                        const unsigned int      place,
                                        const std::vector<int> &columns,
                                        Add                    &add,
                                        const Matrices &...matrices) const
  {
    const Constraints<dim> &constraints = patch_access.constraints;
    const Tensor<2, dim>   *left =
      height == dim ? constraints.projector(offset) : nullptr;
    double largest = 0;

    const auto extract_from = [&](const auto &matrix) {
      constexpr unsigned int width =
        std::decay_t<decltype(matrix)>::block_size / height;
      matrix.for_each_block(
        row, [&](const unsigned int at, const auto *values) {
          const int column = columns[at];
          if (column < 0)
            return;

          // The velocity of a solid node, or of a carried one, is a multiple
          // of its displacement.
          const bool   of_velocity = width == dim && matrix.is_shifted();
          const bool   carried     = of_velocity && constraints.is_carried(at);
          const double factor      = carried ? patch_access.inlet_factor :
                                     of_velocity && level.solid[at] ?
                                               patch_access.velocity_factor :
                                               1;
          const unsigned int unknown = carried ? displacement_of<dim>(at) : at;
          double             block[height][width];
          for (unsigned int i = 0; i < height; ++i)
            for (unsigned int j = 0; j < width; ++j)
              block[i][j] = factor * values[i * width + j];

          if constexpr (width == dim)
            for (unsigned int i = 0;
                 constraints.projector(unknown) && i < height;
                 ++i)
              constraints.project(unknown, block[i]);
          if constexpr (height == dim)
            for (unsigned int j = 0; left != nullptr && j < width; ++j)
              {
                Tensor<1, dim> v;
                for (unsigned int i = 0; i < dim; ++i)
                  v[i] = block[i][j];
                for (unsigned int i = 0; i < dim; ++i)
                  block[i][j] = (*left)[i] * v;
                if (column == columns[offset])
                  largest = std::max(largest, v.norm());
              }

          add(place, column, block);
        });
    };
    (extract_from(matrices), ...);

    if (left != nullptr)
      {
        double block[dim][dim];
        for (unsigned int i = 0; i < dim; ++i)
          for (unsigned int j = 0; j < dim; ++j)
            block[i][j] = largest * ((i == j ? 1 : 0) - (*left)[i][j]);
        add(place, columns[offset], block);
      }
  }

  template <int dim, typename Number>
  template <typename Add>
  void
  LevelMatrix<dim, Number>::extract(const Patch            &patch,
                                    const std::vector<int> &columns,
                                    Add                     add) const
  {
    extract_blocks(
      patch,
      columns,
      [&](const unsigned int row, const int column, const auto &block) {
        for (unsigned int i = 0; i < std::size(block); ++i)
          for (unsigned int j = 0; j < std::size(block[0]); ++j)
            add(row + i, column + j, block[i][j]);
      });
  }

  template <int dim, typename Number>
  template <typename Add>
  void
  LevelMatrix<dim, Number>::extract_blocks(const Patch            &patch,
                                           const std::vector<int> &columns,
                                           Add                     add) const
  {
    unsigned int place = 0;
    for (const unsigned int node : patch.mesh_nodes)
      {
        extract_row<dim>(
          node, level.offsets[node], place, columns, add, mesh_d);
        place += dim;
      }
    for (const unsigned int node : patch.momentum_nodes)
      {
        extract_row<dim>(node,
                         velocity_of<dim>(level.offsets[node]),
                         place,
                         columns,
                         add,
                         fluid_d,
                         fluid_u,
                         fluid_p,
                         solid_d,
                         solid_u,
                         solid_p);
        place += dim;
      }
    for (const unsigned int cell : patch.cells)
      {
        extract_row<dim + 1>(cell,
                             level.cells[cell].pressure,
                             place,
                             columns,
                             add,
                             mass_d,
                             mass_u,
                             volume_d,
                             volume_p);
        place += dim + 1;
      }
  }
} // namespace monofsi
