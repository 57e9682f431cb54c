#include <monofsi/mesh/box.h>
#include <monofsi/mesh/reordering.h>

#include <algorithm>
#include <numeric>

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

    using CellNumbers = std::vector<unsigned int>::iterator;

    /// Halves the cells across the longest side of their box, and then each
    /// half.
    void
    bisect(const std::vector<Vector3> &centers,
           const CellNumbers           begin,
           const CellNumbers           end)
    {
      if (end - begin < 2)
        return;
      Box box;
      std::for_each(begin, end, [&](unsigned int c) {
        box.include(centers[c]);
      });
      const Coordinates sides = Vector3(box.upper - box.lower);
      const auto        axis =
        std::max_element(sides.begin(), sides.end()) - sides.begin();
      const auto middle = begin + (end - begin) / 2;
      std::nth_element(begin, middle, end, [&](unsigned int a, unsigned int b) {
        return std::pair(centers[a][axis], a) < std::pair(centers[b][axis], b);
      });
      bisect(centers, begin, middle);
      bisect(centers, middle, end);
    }

    /// Entry k becomes the former entry `order[k]`, where each is so many
    /// items.
    template <typename Item>
    void
    permute(std::vector<Item> &items, const std::vector<unsigned int> &order)
    {
      const std::size_t size = items.size() / order.size();
      std::vector<Item> result;
      result.reserve(items.size());
      for (const unsigned int from : order)
        result.insert(result.end(),
                      &items[from * size],
                      &items[from * size] + size);
      items = std::move(result);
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

        const auto turn = [&](auto &items) {
          const PerNode<3, std::decay_t<decltype(items[0])>> before(
            &items[c * n_nodes], &items[c * n_nodes] + n_nodes);
          for (unsigned int i = 0; i < n_nodes; ++i)
            items[c * n_nodes + i] = before[old_node(i)];
        };
        turn(mesh.nodes);
        for (auto &[name, values] : mesh.data)
          if (!values.empty())
            turn(values);
      }

    map_faces(mesh, [&](const CellFace &face) {
      return CellFace{face.cell, new_face[face.cell][face.face]};
    });
  }

  std::vector<unsigned int>
  spatial_order(const CoarseMesh &mesh)
  {
    // Rounding hides the last digits, which differ between two exports of one
    // mesh.
    std::vector<Vector3> centers(mesh.cells.size());
    const double         diameter = mesh.diameter();
    for (unsigned int c = 0; c < centers.size(); ++c)
      for (unsigned int k = 0; k < mesh.dim; ++k)
        centers[c][k] = std::round(
          1e6 * (mesh.center(c) - mesh.center(0))[k] / diameter + 1 / M_PI);
    std::vector<unsigned int> order(centers.size());
    std::iota(order.begin(), order.end(), 0);
    bisect(centers, order.begin(), order.end());
    return order;
  }

  void
  sort_cells(CoarseMesh &mesh)
  {
    const std::vector<unsigned int> order = spatial_order(mesh);
    std::vector<unsigned int>       place(order.size());
    for (unsigned int k = 0; k < order.size(); ++k)
      place[order[k]] = k;

    permute(mesh.cells, order);
    permute(mesh.nodes, order);
    permute(mesh.element_ids, order);
    for (auto &[name, values] : mesh.data)
      if (!values.empty())
        permute(values, order);
    map_faces(mesh, [&](const CellFace &face) {
      return CellFace{place[face.cell], face.face};
    });
    for (Group<unsigned int> &region : mesh.regions)
      {
        for (unsigned int &cell : region.members)
          cell = place[cell];
        std::sort(region.members.begin(), region.members.end());
      }
  }

  void
  turn_tetrahedra(CoarseMesh &mesh)
  {
    std::vector<std::array<unsigned int, max_vertices>> vertices;
    vertices.reserve(mesh.cells.size());
    for (const CoarseMesh::Cell &cell : mesh.cells)
      {
        // Turning about vertex 0 brings each of the three lines to the place of
        // 02-13.
        auto   turned = cell.vertices, best = turned;
        double shortest = Box::far;
        for (unsigned int turn = 0; turn < 3; ++turn)
          {
            const auto at = [&](const unsigned int v) {
              return mesh.vertices[turned[v]];
            };
            if (const double length = distance(at(0) + at(2), at(1) + at(3));
                length < 0.999 * shortest)
              {
                shortest = length;
                best     = turned;
              }
            std::rotate(&turned[1], &turned[2], &turned[4]);
          }
        vertices.push_back(best);
      }
    reorient_cells(mesh, vertices);
  }
} // namespace monofsi
