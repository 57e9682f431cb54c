#include <monofsi/base/machine.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/checks.h>
#include <monofsi/mesh/mesh_builder.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi
{
  MeshBuilder::MeshBuilder(const RawMesh &raw, const double scale)
    : raw(raw)
    , scale(scale)
    , node_index(raw.index_nodes())
  {
    mesh.file = raw.file;
  }

  CoarseMesh
  MeshBuilder::build(const unsigned int dim)
  {
    choose_dimension(dim);
    mesh.unit = &UnitCell::cube(mesh.dim);
    join_bodies();
    make_cells();
    check_coordinates(mesh, cell_ids, raw.advice);
    connect_cells();

    make_regions();
    make_surfaces();
    make_surfaces_from_nodes();
    name_groups();
    warn_of_left_out();

    orient_cells(mesh, cell_ids);
    check_neighbors(mesh, cell_ids);
    check_contacts(mesh, cell_ids, cell_classes, raw.advice);

    add_untagged_surface();
    return std::move(mesh);
  }

  unsigned int
  MeshBuilder::node_of(const RawMesh::Element &element,
                       const unsigned int      n) const
  {
    const long id   = raw.element_nodes[element.first_node + n];
    const auto node = node_index.find(id);
    if (!node)
      raw.fail(fmt::format("element {} uses node {}, which the file does not "
                           "define. Export the mesh again.",
                           element.id,
                           id));
    return joined_nodes.empty() ? *node : joined_nodes[*node];
  }

  std::array<unsigned int, max_vertices>
  MeshBuilder::sorted_corners(const RawMesh::Element &element) const
  {
    std::array<unsigned int, max_vertices> corners{};
    corners.fill(none);
    const std::vector<unsigned int> &places = element.type->places;
    for (unsigned int n = 0, i = 0; n < places.size(); ++n)
      if (UnitCell::cube(element.type->dim).is_vertex(places[n]))
        corners[i++] = node_of(element, n);
    std::sort(corners.begin(), corners.end());
    return corners;
  }

  std::string
  MeshBuilder::describe(const RawMesh::Element &element) const
  {
    Vector3 mean{};
    for (unsigned int n = 0; n < element.type->n_nodes; ++n)
      mean += scale / element.type->n_nodes *
              Vector3(raw.nodes[node_of(element, n)].position);
    return fmt::format("element {} at ", element.id) + mesh.to_string(mean);
  }

  void
  MeshBuilder::choose_dimension(const unsigned int dim)
  {
    for (const RawMesh::Element &element : raw.elements)
      mesh.dim = std::max(mesh.dim, element.type->dim);

    if (mesh.dim < 2)
      raw.fail("the file holds no cells. " + raw.advice.no_cells);
    if (dim == 2 && mesh.dim == 3)
      raw.fail("this is a 3D mesh, but Dimension is 2. Set Dimension = 3.");
    if (dim == 3 && mesh.dim == 2)
      raw.fail("this is a 2D mesh, but Dimension is 3. Set Dimension = 2, or " +
               raw.advice.no_volumes + ".");

    for (const RawMesh::Element &element : raw.elements)
      if (element.type->dim == mesh.dim && element.type->places.empty())
        raw.fail(fmt::format(
          "the mesh has {}, such as {}, and monofsi needs {} only. {}",
          element.type->plural,
          describe(element),
          mesh.dim == 2 ? "quadrilaterals" : "hexahedra",
          raw.advice.other_shapes));
  }

  void
  MeshBuilder::check_memory(const std::size_t n_cells) const
  {
    // The peak bytes per cell, as measured for doc/meshes.md.
    const double needed = double(n_cells) * (mesh.dim == 2 ? 720 : 1230);
    const double memory = available_memory();
    if (memory > 0 && needed > memory)
      raw.fail(
        fmt::format("reading {} cells takes {:.1f} GB, and this machine has "
                    "{:.1f} GB. Export a coarser mesh.",
                    n_cells,
                    needed / 1e9,
                    memory / 1e9));
  }

  void
  MeshBuilder::make_cells()
  {
    // Elements with the same vertices are one cell: Gmsh 2.2 lists a cell
    // again for each further group that it is in.
    std::vector<std::pair<std::array<unsigned int, max_vertices>, unsigned int>>
      sorted;
    for (unsigned int e = 0; e < raw.elements.size(); ++e)
      if (raw.elements[e].type->dim == mesh.dim)
        sorted.emplace_back(sorted_corners(raw.elements[e]), e);
    std::sort(sorted.begin(), sorted.end());

    const auto body_of = [&](const RawMesh::Element &element) {
      return raw.nodes[*node_index.find(raw.element_nodes[element.first_node])]
        .body;
    };
    std::vector<unsigned int> original(raw.elements.size(), none);
    std::size_t               n_cells = 0;
    for (std::size_t i = 0; i < sorted.size(); ++i)
      {
        const auto &[corners, e] = sorted[i];
        const bool is_new        = i == 0 || corners != sorted[i - 1].first;
        original[e]              = is_new ? e : original[sorted[i - 1].second];
        n_cells += is_new;
        if (!is_new &&
            body_of(raw.elements[e]) != body_of(raw.elements[original[e]]))
          raw.fail(describe(raw.elements[e]) +
                   " lies on an element of another instance. Move or delete "
                   "one of the two.");
      }
    check_memory(n_cells);

    mesh.cells.reserve(n_cells);
    mesh.nodes.reserve(n_cells * mesh.unit->nodes.size());
    vertex_of_node.assign(raw.nodes.size(), none);
    cell_of_element.assign(raw.elements.size(), none);
    for (unsigned int e = 0; e < raw.elements.size(); ++e)
      if (original[e] == e)
        {
          cell_of_element[e] = mesh.cells.size();
          add_cell(raw.elements[e]);
        }
      else if (original[e] != none)
        cell_of_element[e] = cell_of_element[original[e]];
  }

  void
  MeshBuilder::add_cell(const RawMesh::Element &element)
  {
    std::array<Vector3, max_nodes<3>>      positions{};
    std::array<unsigned int, max_nodes<3>> nodes{};
    std::bitset<max_nodes<3>>              given;
    for (unsigned int n = 0; n < element.type->n_nodes; ++n)
      {
        const unsigned int place = element.type->places[n];
        nodes[place]             = node_of(element, n);
        positions[place] = scale * Vector3(raw.nodes[nodes[place]].position);
        given.set(place);
      }
    fill_missing_nodes(*mesh.unit, given, positions.data());
    mesh.nodes.insert(mesh.nodes.end(),
                      positions.begin(),
                      positions.begin() + mesh.unit->nodes.size());

    CoarseMesh::Cell cell{};
    for (unsigned int v = 0; v < mesh.unit->vertex_nodes.size(); ++v)
      {
        const unsigned int place  = mesh.unit->vertex_nodes[v];
        unsigned int      &vertex = vertex_of_node[nodes[place]];
        if (vertex == none)
          {
            vertex = mesh.vertices.size();
            mesh.vertices.push_back(positions[place]);
          }
        if (std::count(cell.vertices.begin(), &cell.vertices[v], vertex) > 0)
          raw.fail(
            fmt::format("{} is degenerate: it has node {} at two corners. "
                        "Mesh that part again without collapsed cells.",
                        describe(element),
                        raw.nodes[nodes[place]].id));
        cell.vertices[v] = vertex;
      }
    mesh.cells.push_back(cell);
    cell_ids.push_back(element.id);
  }

  void
  MeshBuilder::connect_cells()
  {
    faces.reserve(mesh.cells.size() * mesh.n_faces());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int f = 0; f < mesh.n_faces(); ++f)
        {
          FaceKey    key{none, none, none, none};
          const auto corners = mesh.vertices_of({c, f});
          std::copy(corners.begin(), corners.end(), key.begin());
          std::sort(key.begin(), key.end());
          faces.push_back({key, {c, f}});
        }
    std::stable_sort(faces.begin(),
                     faces.end(),
                     [](const KeyedFace &a, const KeyedFace &b) {
                       return a.key < b.key;
                     });

    for (std::size_t i = 1; i < faces.size(); ++i)
      if (faces[i].key == faces[i - 1].key)
        {
          const CellFace a = faces[i - 1].face, b = faces[i].face;
          if (const auto third = mesh.cells[a.cell].neighbors[a.face])
            raw.fail(
              fmt::format("elements {}, {} and {} all share the face at "
                          "{}, where at most two can meet. Remove the cells "
                          "or regions that overlap there.",
                          cell_ids[third->cell],
                          cell_ids[a.cell],
                          cell_ids[b.cell],
                          mesh.to_string(mesh.center(a))));
          mesh.cells[a.cell].neighbors[a.face] = b;
          mesh.cells[b.cell].neighbors[b.face] = a;
        }
  }
} // namespace monofsi
