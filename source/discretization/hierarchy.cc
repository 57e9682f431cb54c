#include <monofsi/discretization/hierarchy.h>

#include <set>

namespace monofsi
{
  template <int dim>
  std::unique_ptr<Hierarchy<dim>>
  Hierarchy<dim>::make(CoarseMesh &mesh, const unsigned int n_levels)
  {
    return make_forest<dim>(mesh, n_levels);
  }

  double
  count_unknowns(const CoarseMesh &mesh, const unsigned int level)
  {
    std::set<std::pair<unsigned int, unsigned int>> edges;
    double                                          faces = 0;
    for (const CoarseMesh::Cell &cell : mesh.cells)
      {
        for (const UnitCell::Node &node : mesh.unit->nodes)
          if (const auto &ends = node.between.terms; ends.size() == 2)
            {
              const auto vertex = [&](const unsigned int at) {
                const auto &all = mesh.unit->vertex_nodes;
                return cell.vertices[std::find(all.begin(), all.end(), at) -
                                     all.begin()];
              };
              edges.insert(std::minmax<unsigned int>(vertex(ends[0].node),
                                                     vertex(ends[1].node)));
            }
        for (unsigned int f = 0; mesh.dim == 3 && f < mesh.n_faces(); ++f)
          faces += cell.neighbors[f] ? 0.5 : 1;
      }

    // n nodes lie inside each coarse edge, n^2 in each face, and so on.
    const double dim = mesh.dim, n = std::pow(2, level + 1) - 1;
    const auto   cells = static_cast<double>(mesh.cells.size());
    const double nodes = static_cast<double>(mesh.vertices.size()) +
                         static_cast<double>(edges.size()) * n + faces * n * n +
                         cells * std::pow(n, dim);
    return 2 * dim * nodes + (dim + 1) * cells * std::pow(2, dim * level);
  }

  template class Hierarchy<2>;
  template class Hierarchy<3>;
} // namespace monofsi
