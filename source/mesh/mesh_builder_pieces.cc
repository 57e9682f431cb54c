// Each of a file's elements becomes one cell, or is divided into several.

#include <monofsi/input/text.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/cut_search.h>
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

    /// A cut spoils an element if a simplex has a scaled Jacobian below this.
    /// Such simplices come from a cell that is a hundred times as wide as it is
    /// thick, or about ten times as long as it is wide.
    constexpr double poor_scaled_jacobian = 0.01;

    /// The element's own scaled Jacobian must also be higher by this factor, or
    /// the fault is the file's and not the cut's.
    constexpr double spoiling_factor = 10;

    /// The least scaled Jacobian of an element that is no pyramid. A prism has
    /// no unit cell, so we measure the cubes that have the element's shape.
    double
    quality_of_element(const Piece &element)
    {
      double quality = 1;
      for (const Piece &cube :
           split_into_cubes(element,
                            [](ElementShape::VertexSet) { return 0U; }))
        {
          const auto [least, greatest] =
            CellShape(*cube.shape->unit, cube.nodes.data())
              .scaled_jacobian_range();
          quality = std::min(quality, std::max(least, -greatest));
        }
      return quality;
    }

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

    std::size_t              n_all = 0;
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

    const std::size_t n_cubes = counts[ElementShape::cube(mesh.dim).kind];
    n_pyramids                = counts[ElementShape::pyramid];
    const bool to_cubes =
      choice == CellChoice::hexahedra ||
      (choice == CellChoice::automatic &&
       (n_cubes == n_all ||
        (double(n_cubes) >= least_share_of_cubes * double(n_all) &&
         !has_pyramids() && n_split <= most_split_cells)));

    // The tip of a pyramid has four edges, and no hexahedron fits there.
    mesh.unit =
      to_cubes ? &UnitCell::cube(mesh.dim) : &UnitCell::simplex(mesh.dim);
    cuts   = to_cubes ? has_pyramids() : n_cut > n_all;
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
    piece.data = data_of(element);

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
  MeshBuilder::choose_cut_rule(const std::vector<unsigned int> &original)
  {
    cut_rule.keeps_warp = cut == Cut::warped;
    if (!cuts || cut != Cut::searched)
      return;

    std::vector<Piece> elements;
    for (unsigned int e = 0; e < original.size(); ++e)
      if (original[e] == e)
        if (Piece whole = piece_of(raw.elements[e]);
            whole.shape != &ElementShape::simplex(mesh.dim))
          {
            whole.data.clear();
            elements.push_back(std::move(whole));
          }
    cut_rule = search_cut(elements, mesh.vertices.size());
  }

  void
  MeshBuilder::find_spoilt_element()
  {
    // The least scaled Jacobian of each poorly cut element, with its position.
    std::vector<std::pair<double, unsigned int>> poor;
    for (unsigned int e = 0; e < raw.elements.size(); ++e)
      if (const ElementShape *shape = raw.elements[e].type->shape;
          shape != &ElementShape::simplex(mesh.dim) &&
          shape->kind != ElementShape::pyramid)
        {
          double quality = 1;
          for (auto [cell, end] = cells_of_element[e]; cell < end; ++cell)
            quality =
              std::min(quality,
                       CellShape(mesh, cell).scaled_jacobian_range().first);
          if (quality < poor_scaled_jacobian)
            poor.emplace_back(quality, e);
        }

    std::sort(poor.begin(), poor.end());
    for (const auto &[quality, e] : poor)
      if (const double own = quality_of_element(piece_of(raw.elements[e]));
          own > spoiling_factor * quality)
        {
          spoilt = SpoiltElement{describe(raw.elements[e]), own, quality};
          return;
        }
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
         cuts ? cut_into_simplices(whole, cut_rule) : std::vector{whole})
      if (splits)
        for (const Piece &cube : split(piece))
          add_cell(cube);
      else
        add_cell(piece);
  }
} // namespace monofsi
