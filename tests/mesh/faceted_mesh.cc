#include "faceted_mesh.h"

#include <monofsi/mesh/creases.h>
#include <monofsi/mesh/smoothing/smoothing.h>

#include <fmt/core.h>

#include <numeric>
#include <set>

namespace monofsi::test
{
  namespace
  {
    /// The orders of a shape's vertices that leave it the same shape.
    const std::vector<std::vector<unsigned int>> &
    symmetries_of(const ElementShape &shape)
    {
      static std::map<ElementShape::Kind,
                      std::vector<std::vector<unsigned int>>>
            known;
      auto &list = known[shape.kind];
      if (!list.empty())
        return list;

      std::vector<unsigned int> order(shape.vertices.size());
      std::iota(order.begin(), order.end(), 0);
      const auto stays_an_edge = [&](const auto &edge) {
        const ElementShape::VertexSet ends =
          1U << order[edge.first] | 1U << order[edge.second];
        return shape.parts[shape.part_round(ends)] == ends;
      };
      do
        if (std::all_of(shape.edges.begin(), shape.edges.end(), stays_an_edge))
          list.push_back(order);
      while (std::next_permutation(order.begin(), order.end()));
      return list;
    }

    const ElementShape &
    shape_of_face(const std::size_t n_corners)
    {
      return ElementShape::of(n_corners == 2 ? ElementShape::line :
                              n_corners == 3 ? ElementShape::triangle :
                                               ElementShape::quadrilateral);
    }
  } // namespace

  FacetedMesh::FacetedMesh(const std::array<int, 3> n,
                           const Filling            filling,
                           const Lattice           &lattice,
                           const int                n_wall_layers)
  {
    std::vector<int> layer_of;
    for (int k = 0; k <= n[2]; ++k)
      for (int j = 0; j <= n[1]; ++j)
        for (int i = 0; i <= n[0]; ++i)
          {
            nodes.push_back(lattice(i, j, k));
            layer_of.push_back(j);
          }

    for (int k = 0; k < std::max(n[2], 1); ++k)
      for (int j = 0; j < n[1]; ++j)
        for (int i = 0; i < n[0]; ++i)
          {
            std::vector<unsigned int> box(n[2] > 0 ? 8 : 4);
            for (unsigned int v = 0; v < box.size(); ++v)
              box[v] = i + v % 2 +
                       (n[0] + 1) * (j + v / 2 % 2 + (n[1] + 1) * (k + v / 4));
            Filling here = filling;
            if (filling == Filling::mixed)
              here = i % 2 == 0 ? Filling::cubes : Filling::prisms;
            if (filling == Filling::pyramids && j + 1 < n[1])
              here = Filling::cubes;
            fill_box(box, here, j < n_wall_layers ? "first" : "second");
          }

    layer_of.resize(nodes.size(), -1);
    for (const Element &element : std::vector<Element>(elements))
      for (const ElementShape::VertexSet face : element.shape->faces)
        {
          std::vector<unsigned int> corners;
          std::set<int>             layers;
          for (unsigned int v = 0; v < element.corners.size(); ++v)
            if ((face >> v) % 2 == 1)
              {
                corners.push_back(element.corners[v]);
                layers.insert(layer_of[corners.back()]);
              }
          if (element.shape->kind == ElementShape::pyramid &&
              corners.size() == 4)
            std::swap(corners[2], corners[3]);
          if (layers == std::set{0} || layers == std::set{n[1]})
            elements.push_back({&shape_of_face(corners.size()),
                                layers == std::set{0} ? "wall" : "far",
                                corners});
        }
  }

  void
  FacetedMesh::fill_box(const std::vector<unsigned int> &box,
                        const Filling                    filling,
                        const std::string               &region)
  {
    std::vector<unsigned int> points = box;
    const auto                add    = [&](const ElementShape::Kind        kind,
                         const std::vector<std::string> &pieces) {
      for (const std::string &digits : pieces)
        {
          elements.push_back({&ElementShape::of(kind), region, {}});
          for (const char digit : digits)
            elements.back().corners.push_back(points[digit - '0']);
        }
    };
    if (box.size() == 4 &&
        (filling == Filling::cubes || filling == Filling::pyramids))
      add(ElementShape::quadrilateral, {"0123"});
    else if (box.size() == 4)
      add(ElementShape::triangle, {"013", "032"});
    else if (filling == Filling::cubes)
      add(ElementShape::hexahedron, {"01234567"});
    else if (filling == Filling::simplices)
      add(ElementShape::tetrahedron,
          {"0137", "0157", "0237", "0267", "0457", "0467"});
    else if (filling == Filling::prisms)
      add(ElementShape::prism, {"015237", "054276"});
    else
      {
        Vector3 center;
        for (const unsigned int v : box)
          center += nodes[v] / 8;
        points.push_back(nodes.size());
        nodes.push_back(center);
        add(ElementShape::pyramid,
            {"01328", "45768", "01548", "23768", "02648", "13758"});
      }
  }

  FacetedMesh::FacetedMesh(const CoarseMesh &mesh)
    : nodes(mesh.vertices)
  {
    const ElementShape &shape = mesh.unit->has_axes() ?
                                  ElementShape::cube(mesh.dim) :
                                  ElementShape::simplex(mesh.dim);
    for (const Group<unsigned int> &region : mesh.regions)
      for (const unsigned int cell : region.members)
        {
          const CoarseMesh::Corners corners = mesh.vertices_of(cell);
          elements.push_back(
            {&shape, region.name, {corners.begin(), corners.end()}});
        }
    for (const Group<CellFace> &surface : mesh.surfaces)
      for (const CellFace &face : surface.members)
        {
          const CoarseMesh::Corners corners = mesh.vertices_of(face);
          elements.push_back({&shape_of_face(corners.size()),
                              surface.name,
                              {corners.begin(), corners.end()}});
        }
  }

  void
  FacetedMesh::renumber(std::mt19937 &random)
  {
    std::vector<unsigned int> numbers(nodes.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::shuffle(numbers.begin(), numbers.end(), random);
    const std::vector<Vector3> before = nodes;
    for (unsigned int v = 0; v < nodes.size(); ++v)
      nodes[numbers[v]] = before[v];

    // read() numbers the groups in the order in which the elements name them.
    std::shuffle(elements.begin(), elements.end(), random);
    for (Element &element : elements)
      {
        const auto &orders = symmetries_of(*element.shape);
        const auto &order  = orders[random() % orders.size()];
        const std::vector<unsigned int> corners = element.corners;
        for (unsigned int v = 0; v < corners.size(); ++v)
          element.corners[v] = numbers[corners[order[v]]];
      }
  }

  CoarseMesh
  FacetedMesh::read(const MeshOptions &options) const
  {
    // Gmsh's numbers for the shapes, in the order of ElementShape::Kind.
    constexpr std::array               types = {15, 1, 2, 3, 4, 7, 6, 5};
    std::map<std::string, std::size_t> tags;
    std::string                        names, points, lines;
    for (std::size_t v = 0; v < nodes.size(); ++v)
      points += fmt::format(
        "{} {} {} {}\n", v + 1, nodes[v][0], nodes[v][1], nodes[v][2]);
    for (std::size_t e = 0; e < elements.size(); ++e)
      {
        auto [shape, group, corners] = elements[e];
        const auto [tag, is_new]     = tags.try_emplace(group, tags.size() + 1);
        if (is_new)
          names +=
            fmt::format("{} {} \"{}\"\n", shape->dim, tag->second, group);

        // Gmsh goes round a quadrilateral, and round both ends of a hexahedron.
        if (shape->unit != nullptr && shape->unit->has_axes())
          for (std::size_t v = 3; v < corners.size(); v += 4)
            std::swap(corners[v - 1], corners[v]);
        lines +=
          fmt::format("{} {} 2 {} 1", e + 1, types[shape->kind], tag->second);
        for (const unsigned int v : corners)
          lines += " " + std::to_string(v + 1);
        lines += "\n";
      }
    return parse_mesh(fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
                                  "$PhysicalNames\n{}\n{}$EndPhysicalNames\n"
                                  "$Nodes\n{}\n{}$EndNodes\n"
                                  "$Elements\n{}\n{}$EndElements\n",
                                  tags.size(),
                                  names,
                                  nodes.size(),
                                  points,
                                  elements.size(),
                                  lines),
                      "mesh",
                      0,
                      1,
                      false,
                      options);
  }

  FacetedMesh::Smoothed
  FacetedMesh::smooth(const std::vector<std::string> &names,
                      const CellChoice                cells,
                      const double                    sharp_angle) const
  {
    Smoothed    result;
    MeshOptions options{cells};
    options.smooth = [&](CoarseMesh &mesh, const bool will_split) {
      const SurfaceChoice choice = choice_of(mesh, names, sharp_angle);
      Bulges              bulges = smooth_surfaces(mesh, choice, will_split);
      for (const Facet &facet : list_facets(mesh, choice))
        for (const VertexPair &edge : facet.edges)
          if (facet.is_named)
            result.middles.emplace_back(
              (mesh.vertices[edge.first] + mesh.vertices[edge.second]) / 2 +
              (bulges.count(edge) > 0 ? bulges[edge] : Vector3()));
      return bulges;
    };
    result.mesh = read(options);
    return result;
  }

  SurfaceChoice
  choice_of(const CoarseMesh               &mesh,
            const std::vector<std::string> &names,
            const double                    sharp_angle)
  {
    SurfaceChoice choice{{},
                         {},
                         std::vector<unsigned int>(mesh.cells.size()),
                         degrees(sharp_angle)};
    for (unsigned int r = 0; r < mesh.regions.size(); ++r)
      for (const unsigned int cell : mesh.regions[r].members)
        choice.materials[cell] = r;
    for (const std::string &name : names)
      if (name != "interface")
        for (const CellFace &face : mesh.faces_of({name}, ""))
          choice.faces.push_back(face);
      else
        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          for (const auto &other : mesh.cells[c].neighbors)
            if (other && choice.materials[other->cell] < choice.materials[c])
              choice.faces.push_back(*other);
    return choice;
  }
} // namespace monofsi::test
