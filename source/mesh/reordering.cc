#include <monofsi/mesh/reordering.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// Replaces each mention of a face in the mesh by its image.
    template <typename Map>
    void
    map_faces(CoarseMesh &mesh, const Map &image)
    {
      for (CoarseMesh::Cell &cell : mesh.cells)
        for (std::optional<CellFace> &neighbor : cell.neighbors)
          if (neighbor)
            neighbor = image(*neighbor);
      for (Group<CellFace> &surface : mesh.surfaces)
        for (CellFace &face : surface.members)
          face = image(face);
    }
  } // namespace

  void
  reorient_cells(
    CoarseMesh                                                &mesh,
    const std::vector<std::array<unsigned int, max_vertices>> &vertices)
  {
    const UnitCell   &unit    = *mesh.unit;
    const std::size_t n_nodes = unit.nodes.size();
    std::vector<std::array<unsigned int, max_faces>> new_face(
      mesh.cells.size());

    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      {
        const CoarseMesh::Cell old  = mesh.cells[c];
        CoarseMesh::Cell      &cell = mesh.cells[c];
        cell.vertices               = vertices[c];

        // A node is known by the vertices round it, and a face by its middle
        // node.
        std::array<UnitCell::VertexSet, max_vertices> old_vertex{};
        for (unsigned int v = 0; v < unit.vertex_nodes.size(); ++v)
          old_vertex[v] = 1U << (std::find(old.vertices.begin(),
                                           old.vertices.end(),
                                           cell.vertices[v]) -
                                 old.vertices.begin());
        const auto old_node = [&](const unsigned int node) {
          UnitCell::VertexSet set = 0;
          for (unsigned int v = 0; v < unit.vertex_nodes.size(); ++v)
            if ((unit.nodes[node].vertices >> v) % 2 == 1)
              set |= old_vertex[v];
          return unit.node_with(set);
        };

        for (unsigned int f = 0; f < unit.faces.size(); ++f)
          {
            const unsigned int center = old_node(unit.faces[f].center);
            unsigned int       from   = 0;
            while (unit.faces[from].center != center)
              ++from;
            new_face[c][from] = f;
            cell.neighbors[f] = old.neighbors[from];
          }

        const PerNode<3, Vector3> old_nodes(&mesh.node(c, 0),
                                            &mesh.node(c, 0) + n_nodes);
        for (unsigned int i = 0; i < n_nodes; ++i)
          mesh.nodes[c * n_nodes + i] = old_nodes[old_node(i)];
      }

    map_faces(mesh, [&](const CellFace &face) {
      return CellFace{face.cell, new_face[face.cell][face.face]};
    });
  }
} // namespace monofsi
