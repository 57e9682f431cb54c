#include <monofsi/solver/multigrid/grown_patches.h>
#include <monofsi/solver/multigrid/patch_blocks.h>
#include <monofsi/solver/multigrid/patch_shape.h>

#include <map>
#include <numeric>

namespace monofsi
{
  namespace
  {
    /// A patch that grows across the file's cells has no block to end it.
    constexpr unsigned int unbounded_width = 128;
  } // namespace

  unsigned int
  patch_size(const Domain      &domain,
             const unsigned int cell,
             const unsigned int level,
             const std::string &shape,
             const unsigned int patch_width)
  {
    // At the default widths, that makes about the tetrahedra round one edge.
    const unsigned int dim = domain.mesh.dim;
    if (!domain.mesh.unit->has_axes())
      return patch_width * (dim == 2                         ? 2 :
                            domain.material(cell).is_solid() ? 3 :
                                                               6);
    const auto span = patch_span(domain, cell, level, shape, patch_width);
    return std::accumulate(
      span.begin(), span.begin() + dim, 1U, std::multiplies());
  }

  std::array<unsigned int, 3>
  patch_span(const Domain      &domain,
             const unsigned int cell,
             const unsigned int level,
             const std::string &shape,
             const unsigned int patch_width)
  {
    const CoarseMesh &mesh = domain.mesh;
    CellBlock         block{mesh.dim,
                    domain.material(cell).is_solid(),
                    level == 0 ? unbounded_width : 1U << level,
                    patch_width,
                    {}};

    // Faces 2k and 2k + 1 lie across axis k.
    for (unsigned int k = 0; k < mesh.dim; ++k)
      block.cell_size[k] = mesh.thickness({cell, 2 * k}) / block.width;

    auto span = PatchShapes::things().at(shape)(block);
    for (unsigned int &n_cells : span)
      n_cells = std::clamp(n_cells, 1U, block.width);
    return span;
  }

  template <int dim>
  std::vector<std::vector<unsigned int>>
  patch_blocks(const Level<dim>                        &level,
               const std::string                       &shape,
               const unsigned int                       patch_width,
               const std::function<bool(unsigned int)> &wanted)
  {
    const auto grows = [&](const unsigned int c) {
      return wanted(c) && (level.cells[c].depth == 0 || !level.unit.has_axes());
    };
    std::vector<std::vector<unsigned int>> blocks;
    for (unsigned int c = 0; c < level.n_owned_cells && blocks.empty(); ++c)
      if (grows(c))
        blocks = grow_patches(level, [&](const unsigned int cell) {
          return grows(cell) ? patch_size(level.domain,
                                          level.cells[cell].coarse,
                                          level.cells[cell].depth,
                                          shape,
                                          patch_width) :
                               0;
        });

    // Where a cell lies in its ancestor, counted in cells of its size. The last
    // axis comes first, so that x runs fastest when places are sorted.
    using Place         = std::array<unsigned int, dim>;
    const auto place_of = [&](const typename Level<dim>::Cell &cell) {
      Place place{};
      for (unsigned int l = 1; l <= cell.depth; ++l)
        for (unsigned int k = 0; k < dim; ++k)
          place[dim - 1 - k] =
            2 * place[dim - 1 - k] +
            (level.child_on(cell, l).placement.origin[k] > 0);
      return place;
    };

    // The descendants of one coarse cell follow each other. A block has cells
    // of one depth.
    for (unsigned int c = 0; c < level.n_owned_cells;)
      {
        const unsigned int coarse = level.cells[c].coarse;
        std::map<unsigned int, std::array<unsigned int, 3>>       spans;
        std::map<std::pair<unsigned int, Place>, std::size_t>     block_at;
        std::vector<std::tuple<Place, unsigned int, std::size_t>> members;
        for (; c < level.n_owned_cells && level.cells[c].coarse == coarse; ++c)
          if (wanted(c) && !grows(c))
            {
              const unsigned int depth = level.cells[c].depth;
              if (spans.count(depth) == 0)
                spans[depth] =
                  patch_span(level.domain, coarse, depth, shape, patch_width);

              const Place place    = place_of(level.cells[c]);
              Place       of_block = place;
              for (unsigned int k = 0; k < dim; ++k)
                of_block[dim - 1 - k] /= spans[depth][k];
              members.emplace_back(place,
                                   c,
                                   block_at
                                     .emplace(std::pair(depth, of_block),
                                              blocks.size() + block_at.size())
                                     .first->second);
            }

        blocks.resize(blocks.size() + block_at.size());
        std::sort(members.begin(), members.end());
        for (const auto &[place, cell, block] : members)
          blocks[block].push_back(cell);
      }
    return blocks;
  }

  template std::vector<std::vector<unsigned int>>
  patch_blocks(const Level<2> &,
               const std::string &,
               unsigned int,
               const std::function<bool(unsigned int)> &);
  template std::vector<std::vector<unsigned int>>
  patch_blocks(const Level<3> &,
               const std::string &,
               unsigned int,
               const std::function<bool(unsigned int)> &);
} // namespace monofsi
