#include <monofsi/discretization/hierarchy.h>
#include <monofsi/discretization/local_forest.h>
#include <monofsi/mesh/triangulation.h>

#include <Eigen/Core>

namespace monofsi
{
  template <int dim>
  std::unique_ptr<Hierarchy<dim>>
  Hierarchy<dim>::make(CoarseMesh        &mesh,
                       const unsigned int n_levels,
                       const bool         for_galerkin)
  {
    if (!mesh.unit->has_axes())
      return make_simplex_hierarchy<dim>(mesh, n_levels);
    if (for_galerkin)
      return make_deal_ii_hierarchy<dim>(mesh, n_levels);
    orient_cells<dim>(mesh);
    return LocalForest<dim>(mesh, n_levels - 1).make_hierarchy();
  }

  double
  count_unknowns(const CoarseMesh &mesh, const unsigned int level)
  {
    // The number of the mesh's parts of each dimension. Each part has one node.
    const UnitCell                                    &unit = *mesh.unit;
    std::vector<std::pair<unsigned int, unsigned int>> edges;
    double                                             faces = 0;
    for (const CoarseMesh::Cell &cell : mesh.cells)
      {
        for (unsigned int v = 0; v < unit.vertex_nodes.size(); ++v)
          for (unsigned int w = 0; w < v; ++w)
            if (unit.node_with(1U << v | 1U << w) < unit.nodes.size())
              edges.emplace_back(
                std::minmax(cell.vertices[v], cell.vertices[w]));
        for (unsigned int f = 0; f < mesh.n_faces(); ++f)
          faces += cell.neighbors[f] ? 0.5 : 1;
      }
    std::sort(edges.begin(), edges.end());
    const auto            cells = static_cast<double>(mesh.cells.size());
    const Eigen::Vector4d parts(static_cast<double>(mesh.vertices.size()),
                                static_cast<double>(
                                  std::unique(edges.begin(), edges.end()) -
                                  edges.begin()),
                                mesh.dim == 2 ? cells : faces,
                                mesh.dim == 2 ? 0 : cells);

    // Column d: the parts that refinement makes inside one of dimension d.
    const Eigen::Matrix4d division =
      unit.has_axes() ?
        Eigen::Matrix4d{
          {1, 1, 1, 1}, {0, 2, 4, 6}, {0, 0, 4, 12}, {0, 0, 0, 8}} :
        Eigen::Matrix4d{{1, 1, 0, 0}, {0, 2, 3, 1}, {0, 0, 4, 8}, {0, 0, 0, 8}};
    Eigen::Vector4d fine = parts;
    for (unsigned int l = 0; l < level; ++l)
      fine = division * fine;
    return 2 * mesh.dim * fine.sum() + (mesh.dim + 1) * fine[mesh.dim];
  }

  template class Hierarchy<2>;
  template class Hierarchy<3>;
} // namespace monofsi
