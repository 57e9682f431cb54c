// Each of a file's elements becomes one cell, or is divided into several.

#include <monofsi/input/text.h>
#include <monofsi/mesh/mesh_builder.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// Splitting makes a mesh as fine as one more level would. That is worth it
    /// only if nearly all cells are quadrilaterals or hexahedra already, and if
    /// the result has no more cells than this.
    constexpr double      least_share_of_cubes = 0.9;
    constexpr std::size_t most_split_cells     = 10'000;

    CoarseMesh::Corners
    corners_of(const Piece &piece, const ElementShape::VertexSet part)
    {
      CoarseMesh::Corners corners;
      for (unsigned int v = 0; v < max_vertices; ++v)
        if ((part >> v) % 2 == 1)
          corners.push_back(piece.corners[v]);
      return corners;
    }
  } // namespace

  MeshBuilder::FaceKey
  MeshBuilder::key_of(const CoarseMesh::Corners &corners)
  {
    FaceKey key{none, none, none, none};
    std::copy_n(corners.begin(),
                std::min(corners.size(), key.size()),
                key.begin());
    std::sort(key.begin(), key.end());
    return key;
  }

  std::size_t
  MeshBuilder::choose_cells(const CellChoice                 choice,
                            const std::vector<unsigned int> &original)
  {
    std::map<ElementShape::Kind, std::size_t, std::greater<>> counts;
    for (unsigned int e = 0; e < original.size(); ++e)
      if (original[e] == e)
        ++counts[raw.elements[e].type->shape->kind];

    std::size_t              n_all = 0, n_cut = 0, n_split = 0;
    std::vector<std::string> found;
    for (const auto &[kind, n] : counts)
      {
        const ElementShape &shape = ElementShape::of(kind);
        n_all += n;
        n_cut += n * (kind == ElementShape::hexahedron ?
                        6 :
                        shape.vertices.size() - mesh.dim);
        n_split += n * shape.vertices.size();
        found.push_back(fmt::format("{} {}", n, shape.plural));
      }

    const std::size_t n_cubes      = counts[ElementShape::cube(mesh.dim).kind];
    const bool        has_pyramids = counts[ElementShape::pyramid] > 0;
    const bool        to_cubes =
      choice == CellChoice::hexahedra ||
      (choice == CellChoice::automatic &&
       (n_cubes == n_all ||
        (double(n_cubes) >= least_share_of_cubes * double(n_all) &&
         !has_pyramids && n_split <= most_split_cells)));

    // The tip of a pyramid has four edges, and no hexahedron fits there.
    mesh.unit =
      to_cubes ? &UnitCell::cube(mesh.dim) : &UnitCell::simplex(mesh.dim);
    cuts   = to_cubes ? has_pyramids : n_cut > n_all;
    splits = to_cubes && n_cubes < n_all;
    if (cuts || splits)
      mesh.divided_from = join(found, ", ");
    return cuts   ? n_cut * (splits ? mesh.dim + 1 : 1) :
           splits ? n_split :
                    n_all;
  }

  Piece
  MeshBuilder::piece_of(const RawMesh::Element &element)
  {
    const ElementShape &shape = *element.type->shape;
    Piece               piece{&shape, {}, {}, {0, 1, 2, 3, 4, 5}};
    std::array<unsigned int, max_nodes<3>> nodes{};
    std::bitset<max_nodes<3>>              given;
    for (unsigned int n = 0; n < element.type->n_nodes; ++n)
      {
        const unsigned int place = element.type->places[n];
        nodes[place]             = node_of(element, n);
        piece.nodes[place] = scale * Vector3(raw.nodes[nodes[place]].position);
        given.set(place);
      }
    shape.fill(given, piece.nodes);
    if (!bulges.empty())
      curve(piece, nodes);
    for (const auto &[source, kept] : data)
      piece.data.push_back(source.at_nodes_of(element));

    for (unsigned int v = 0; v < shape.vertices.size(); ++v)
      {
        const unsigned int place  = shape.part_round(1U << v);
        unsigned int      &vertex = vertex_of_node[nodes[place]];
        if (vertex == none)
          {
            vertex = mesh.vertices.size();
            mesh.vertices.push_back(piece.nodes[place]);
          }
        if (std::count(piece.corners.begin(), &piece.corners[v], vertex) > 0)
          raw.fail(
            fmt::format("{} is degenerate: it has node {} at two corners. Mesh "
                        "that part again without collapsed cells.",
                        describe(element),
                        raw.nodes[nodes[place]].id));
        piece.corners[v] = vertex;
      }
    return piece;
  }

  void
  MeshBuilder::curve(Piece                                        &piece,
                     const std::array<unsigned int, max_nodes<3>> &nodes) const
  {
    const ElementShape &shape  = *piece.shape;
    const auto          vertex = [&](const unsigned int v) {
      return bulge_vertices[nodes[shape.part_round(1U << v)]];
    };
    const ElementShape::Nodes shifts =
      shape.bend([&](const unsigned int v, const unsigned int w) {
        const auto bulge = bulges.find(std::minmax(vertex(v), vertex(w)));
        return bulge == bulges.end() ? Vector3() : bulge->second;
      });
    for (unsigned int i = 0; i < shape.parts.size(); ++i)
      piece.nodes[i] += shifts[i];
  }

  std::vector<Piece>
  MeshBuilder::split(const Piece &whole)
  {
    const ElementShape &shape  = *whole.shape;
    unsigned int        center = none;
    return split_into_cubes(whole, [&](const ElementShape::VertexSet part) {
      unsigned int &vertex =
        shape.dimension_of(part) == mesh.dim ?
          center :
          middles.try_emplace(key_of(corners_of(whole, part)), none)
            .first->second;
      if (vertex == none)
        {
          vertex = mesh.vertices.size();
          mesh.vertices.push_back(whole.nodes[shape.part_round(part)]);
        }
      return vertex;
    });
  }

  void
  MeshBuilder::add_element(const RawMesh::Element &element)
  {
    const Piece whole    = piece_of(element);
    const auto  add_cell = [&](const Piece &piece) {
      const unsigned int cell = mesh.cells.size();
      mesh.cells.push_back({piece.corners, {}});
      mesh.element_ids.push_back(element.id);
      mesh.nodes.insert(mesh.nodes.end(),
                        piece.nodes.begin(),
                        piece.nodes.begin() + mesh.unit->nodes.size());
      for (std::size_t k = 0; k < data.size(); ++k)
        for (unsigned int i = 0; i < mesh.unit->nodes.size(); ++i)
          data[k].second->push_back(piece.data[k][i][0]);
      element_faces.push_back(piece.element_faces);
      for (unsigned int f = 0; f < mesh.n_faces(); ++f)
        if (const signed char face = piece.element_faces[f]; face >= 0)
          faces.push_back(
            {key_of(corners_of(whole, whole.shape->faces[face])), {cell, f}});
    };

    if (cuts || splits)
      mesh.divided_elements.push_back({whole.shape, whole.corners});
    for (const Piece &piece :
         cuts ? cut_into_simplices(whole, keeps_warp) : std::vector{whole})
      if (splits)
        for (const Piece &cube : split(piece))
          add_cell(cube);
      else
        add_cell(piece);
  }
} // namespace monofsi
