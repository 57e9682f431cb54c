#include <monofsi/mesh/smoothing/mesh_edges.h>

#include <algorithm>

namespace monofsi
{
  bool
  is_curved_edge(const Vector3 &from, const Vector3 &middle, const Vector3 &to)
  {
    // A node that is nearer to the chord than this fraction of its length may
    // be off only because the file has rounded its coordinates.
    constexpr double rounding = 1e-4;

    const Vector3 offset = middle - (from + to) / 2, span = to - from;
    return cross_product_3d(offset, span).norm() >
           rounding * span.norm_square();
  }

  MeshEdges::MeshEdges(const CoarseMesh &mesh, const bool undivided)
    : mesh(mesh)
    , has_cells(!undivided || mesh.divided_elements.empty())
  {
    const ElementShape &cell_shape = mesh.unit->has_axes() ?
                                       ElementShape::cube(mesh.dim) :
                                       ElementShape::simplex(mesh.dim);
    if (has_cells)
      for (const CoarseMesh::Cell &cell : mesh.cells)
        elements.push_back({&cell_shape, cell.vertices});
    else
      elements = mesh.divided_elements;

    for (const auto &[shape, corners] : elements)
      for (const auto &[v, w] : shape->edges)
        edges.emplace_back(std::minmax(corners[v], corners[w]));
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());

    element_edges.resize(elements.size());
    edge_elements.resize(edges.size());
    for (unsigned int k = 0; k < elements.size(); ++k)
      for (const auto &[v, w] : elements[k].shape->edges)
        {
          const unsigned int e =
            index(std::minmax(elements[k].corners[v], elements[k].corners[w]));
          element_edges[k].push_back(e);
          edge_elements[e].push_back(k);
        }

    if (!has_cells && mesh.unit->has_axes())
      find_middles_in_split_mesh(cell_shape);
    else
      find_middles_in_cells(cell_shape);
  }

  /// Each edge of an element is an edge of a cell too.
  void
  MeshEdges::find_middles_in_cells(const ElementShape &cell_shape)
  {
    middle_nodes.resize(edges.size());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (const auto &[v, w] : cell_shape.edges)
        {
          const Edge edge =
            std::minmax(mesh.cells[c].vertices[v], mesh.cells[c].vertices[w]);
          if (const unsigned int e = index(edge);
              e < edges.size() && edges[e] == edge)
            middle_nodes[e] =
              mesh.node(c, cell_shape.part_round(1U << v | 1U << w));
        }
  }

  /// Splitting has added a vertex in the middle of each edge. Those are the
  /// only neighbours of the elements' corners, and each has two such
  /// neighbours.
  void
  MeshEdges::find_middles_in_split_mesh(const ElementShape &cell_shape)
  {
    std::vector<bool> is_corner(mesh.vertices.size());
    for (const auto &[v, w] : edges)
      is_corner[v] = is_corner[w] = true;

    middle_nodes.resize(edges.size());
    std::map<unsigned int, unsigned int> first_end_of;
    for (const CoarseMesh::Cell &cell : mesh.cells)
      for (const auto &[v, w] : cell_shape.edges)
        {
          unsigned int end = cell.vertices[v], added = cell.vertices[w];
          if (!is_corner[end])
            std::swap(end, added);
          if (!is_corner[end])
            continue;
          if (const unsigned int other =
                first_end_of.try_emplace(added, end).first->second;
              other != end)
            middle_nodes[index(std::minmax(end, other))] = mesh.vertices[added];
        }
  }

  unsigned int
  MeshEdges::index(const Edge &edge) const
  {
    return std::lower_bound(edges.begin(), edges.end(), edge) - edges.begin();
  }

  ElementShape::Nodes
  MeshEdges::nodes_of(const unsigned int k) const
  {
    const auto &[shape, corners] = elements[k];
    const Vector3      &origin   = mesh.vertices[corners[0]];
    ElementShape::Nodes nodes;
    if (has_cells)
      {
        for (unsigned int i = 0; i < shape->parts.size(); ++i)
          nodes[i] = mesh.node(k, i) - origin;
        return nodes;
      }

    std::bitset<max_nodes<3>> given;
    const auto give = [&](const unsigned int i, const Vector3 &position) {
      nodes[i] = position - origin;
      given.set(i);
    };
    for (unsigned int v = 0; v < shape->vertices.size(); ++v)
      give(shape->part_round(1U << v), mesh.vertices[corners[v]]);
    for (unsigned int i = 0; i < shape->edges.size(); ++i)
      give(shape->part_round(1U << shape->edges[i].first |
                             1U << shape->edges[i].second),
           middle_nodes[element_edges[k][i]]);
    shape->fill(given, nodes);
    return nodes;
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

  bool
  MeshEdges::is_curved(const unsigned int e) const
  {
    return is_curved_edge(mesh.vertices[edges[e].first],
                          middle_nodes[e],
                          mesh.vertices[edges[e].second]);
  }
} // namespace monofsi
