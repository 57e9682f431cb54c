#include <monofsi/mesh/smoothing/bending.h>

#include <algorithm>
#include <set>
#include <utility>

namespace monofsi
{
  namespace
  {
    /// No point of a cell may keep less than this share of its Jacobian.
    constexpr double least_jacobian_share = 0.25;

    /// The bulges of a cell that would are cut by this factor, and dropped once
    /// they are down to the given share.
    constexpr double cut = 0.7, least_share = 0.05;

    bool
    crushes(const CoarseMesh          &mesh,
            const unsigned int         cell,
            const ElementShape::Nodes &shifts)
    {
      for (const UnitCell::Slopes &slopes : mesh.unit->slopes_at_samples)
        {
          Tensor<2, 3> before, change;
          before[2][2] = 1;
          for (unsigned int k = 0; k < mesh.dim; ++k)
            {
              before[k] = slopes[k].apply(
                [&](unsigned int i) { return mesh.node(cell, i); });
              change[k] =
                slopes[k].apply([&](unsigned int i) { return shifts[i]; });
            }
          if (!(determinant(before + change) >=
                least_jacobian_share * determinant(before)))
            return true;
        }
      return false;
    }
  } // namespace

  MeshEdges::MeshEdges(const CoarseMesh &mesh)
    : shape(mesh.unit->has_axes() ? ElementShape::cube(mesh.dim) :
                                    ElementShape::simplex(mesh.dim))
    , mesh(mesh)
    , cell_edges(mesh.cells.size())
  {
    for (const CoarseMesh::Cell &cell : mesh.cells)
      for (const auto &[v, w] : shape.edges)
        edges.emplace_back(std::minmax(cell.vertices[v], cell.vertices[w]));
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());

    cells.resize(edges.size());
    curved.resize(edges.size());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (const auto &[v, w] : shape.edges)
        {
          const unsigned int e = index(
            std::minmax(mesh.cells[c].vertices[v], mesh.cells[c].vertices[w]));
          cell_edges[c].push_back(e);
          cells[e].push_back(c);
          const Vector3 offset =
            mesh.node(c, shape.part_round(1U << v | 1U << w)) - middle(e);
          curved[e] = cross_product_3d(offset, span(e)).norm() >
                      1e-4 * span(e).norm_square();
        }
  }

  unsigned int
  MeshEdges::index(const Edge &edge) const
  {
    return std::lower_bound(edges.begin(), edges.end(), edge) - edges.begin();
  }

  Vector3
  MeshEdges::middle(const unsigned int e) const
  {
    return (mesh.vertices[edges[e].first] + mesh.vertices[edges[e].second]) / 2;
  }

  Vector3
  MeshEdges::span(const unsigned int e) const
  {
    return mesh.vertices[edges[e].second] - mesh.vertices[edges[e].first];
  }

  std::vector<double>
  bend_edges(CoarseMesh                 &mesh,
             const MeshEdges            &edges,
             const std::vector<Vector3> &bulges)
  {
    std::vector<double>    shares(edges.size());
    std::set<unsigned int> bent;
    for (unsigned int e = 0; e < edges.size(); ++e)
      if (!edges.is_curved(e) && bulges[e].norm() > 1e-9 * edges.span(e).norm())
        {
          shares[e] = 1;
          bent.insert(edges.cells_at(e).begin(), edges.cells_at(e).end());
        }

    const auto shifts_of = [&](const unsigned int cell) {
      return edges.shape.bend([&](const unsigned int v, const unsigned int w) {
        const unsigned int e =
          edges.index(std::minmax(mesh.cells[cell].vertices[v],
                                  mesh.cells[cell].vertices[w]));
        return shares[e] > 0 ? Vector3(shares[e] * bulges[e]) : Vector3();
      });
    };

    // A cell that is relieved may crush its neighbours in turn.
    for (std::set<unsigned int> suspects = bent; !suspects.empty();)
      {
        std::set<unsigned int> too_bent;
        for (const unsigned int cell : std::exchange(suspects, {}))
          if (crushes(mesh, cell, shifts_of(cell)))
            too_bent.insert(edges.of_cell(cell).begin(),
                            edges.of_cell(cell).end());
        for (const unsigned int e : too_bent)
          if (shares[e] > 0)
            {
              shares[e] *= shares[e] > least_share ? cut : 0;
              suspects.insert(edges.cells_at(e).begin(),
                              edges.cells_at(e).end());
            }
      }

    const std::size_t n_nodes = mesh.unit->nodes.size();
    for (const unsigned int cell : bent)
      {
        const ElementShape::Nodes shifts = shifts_of(cell);
        for (unsigned int i = 0; i < n_nodes; ++i)
          mesh.nodes[cell * n_nodes + i] += shifts[i];
      }
    return shares;
  }
} // namespace monofsi
