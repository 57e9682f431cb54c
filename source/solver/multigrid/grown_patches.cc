#include <monofsi/discretization/face_neighbors.h>
#include <monofsi/solver/multigrid/grown_patches.h>

#include <map>

namespace monofsi
{
  namespace
  {
    /// In proportion to the area of a face, from three of its corners.
    template <int dim>
    double
    area_of(const Level<dim> &level, const typename Level<dim>::Face &face)
    {
      const auto corner = [&](const unsigned int k) {
        const unsigned int vertex = level.unit.faces[face.face].vertices[k];
        return level.positions[level.cells[face.cell]
                                 .nodes[level.unit.vertex_nodes[vertex]]];
      };
      if constexpr (dim == 2)
        return (corner(1) - corner(0)).norm();
      else
        return cross_product_3d(corner(1) - corner(0), corner(2) - corner(0))
          .norm();
    }
  } // namespace

  template <int dim>
  std::vector<std::vector<unsigned int>>
  grow_patches(const Level<dim>                                &level,
               const std::function<unsigned int(unsigned int)> &size)
  {
    const FaceNeighbors<dim> neighbors(level);
    std::vector<bool>        is_free(level.cells.size());
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      is_free[c] = size(c) > 0;

    std::vector<std::vector<unsigned int>> patches;
    for (unsigned int seed = 0; seed < level.n_owned_cells; ++seed)
      if (is_free[seed])
        {
          std::vector<unsigned int>     &patch        = patches.emplace_back();
          std::map<unsigned int, double> shared_areas = {{seed, 0}};
          for (const unsigned int goal = size(seed);
               patch.size() < goal && !shared_areas.empty();)
            {
              const unsigned int cell =
                shared_areas
                  .extract(std::max_element(shared_areas.begin(),
                                            shared_areas.end(),
                                            [](const auto &a, const auto &b) {
                                              return a.second <
                                                     0.999 * b.second;
                                            }))
                  .key();
              patch.push_back(cell);
              is_free[cell] = false;
              for (unsigned int f = 0; f < level.unit.faces.size(); ++f)
                if (const auto other = neighbors.across({cell, f});
                    other && is_free[other->cell] &&
                    level.cells[other->cell].material->is_solid() ==
                      level.cells[cell].material->is_solid())
                  shared_areas[other->cell] += area_of(level, {cell, f});
            }
        }
    return patches;
  }

  template std::vector<std::vector<unsigned int>>
  grow_patches(const Level<2> &,
               const std::function<unsigned int(unsigned int)> &);
  template std::vector<std::vector<unsigned int>>
  grow_patches(const Level<3> &,
               const std::function<unsigned int(unsigned int)> &);
} // namespace monofsi
