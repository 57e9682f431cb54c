#include <monofsi/base/machine.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/checks.h>
#include <monofsi/mesh/mesh_builder.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi
{
  MeshBuilder::MeshBuilder(const RawMesh &raw,
                           const double   scale,
                           const Cut      cut)
    : cut(cut)
    , raw(raw)
    , scale(scale)
    , node_index(raw.index_nodes())
  {
    mesh.file        = raw.file;
    mesh.warnings    = raw.warnings;
    mesh.data_labels = raw.data_labels;
  }

  CoarseMesh
  MeshBuilder::build(const unsigned int dim, const CellChoice choice)
  {
    choose_dimension(dim);

    join_bodies();
    make_cells(choice);
    check_coordinates(mesh, raw.advice);
    connect_cells();

    make_regions();
    make_surfaces();
    make_surfaces_from_nodes();
    name_groups();
    warn_of_left_out();

    is_checking_shapes = true;
    orient_cells(mesh);
    check_neighbors(mesh);
    check_contacts(mesh, cell_classes, raw.advice);
    is_checking_shapes = false;
    if (cuts)
      find_spoilt_element();

    add_untagged_surface();
    return std::move(mesh);
  }

  void
  MeshBuilder::curve_as(const MeshBuilder &other, Bulges its_bulges)
  {
    bulges         = std::move(its_bulges);
    bulge_vertices = other.vertex_of_node;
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
      if (ElementShape::size_of(element.type->shape->parts[places[n]]) == 1)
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
  }

  void
  MeshBuilder::check_memory(const std::size_t n_cells) const
  {
    // The peak bytes per cell, as measured for doc/meshes.md.
    const double needed =
      double(n_cells) * (430. + 30. * double(mesh.unit->nodes.size()));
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
  MeshBuilder::make_cells(const CellChoice choice)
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

    for (std::size_t i = 0; i < sorted.size(); ++i)
      {
        const auto &[corners, e] = sorted[i];
        const bool is_new        = i == 0 || corners != sorted[i - 1].first;
        original[e]              = is_new ? e : original[sorted[i - 1].second];

        if (!is_new &&
            body_of(raw.elements[e]) != body_of(raw.elements[original[e]]))
          raw.fail(describe(raw.elements[e]) +
                   " lies on an element of another instance. Move or delete "
                   "one of the two.");
      }
    const std::size_t n_cells = choose_cells(choice, original);
    check_memory(n_cells);

    for (const auto &[name, values] : raw.data)
      if (std::vector<double> &kept = mesh.data[name];
          std::count(raw.wanted_data.begin(), raw.wanted_data.end(), name) > 0)
        if (data.emplace_back(ElementData(raw, values, original), &kept)
              .first.has_surplus_values)
          mesh.warnings.push_back(fmt::format(
            "{}: the data '{}' are of a higher order than the elements. Only "
            "their values at the elements' own nodes are used.",
            raw.file.c_str(),
            name));

    mesh.cells.reserve(n_cells);
    mesh.nodes.reserve(n_cells * mesh.unit->nodes.size());
    vertex_of_node.assign(raw.nodes.size(), none);
    cells_of_element.resize(raw.elements.size());
    choose_cut_rule(original);
    for (unsigned int e = 0; e < raw.elements.size(); ++e)
      if (original[e] == e)
        {
          cells_of_element[e].first = mesh.cells.size();
          add_element(raw.elements[e]);
          cells_of_element[e].second = mesh.cells.size();
        }
      else if (original[e] != none)
        cells_of_element[e] = cells_of_element[original[e]];
    std::stable_sort(faces.begin(), faces.end());
    finish_data();
  }

  void
  MeshBuilder::connect_cells()
  {
    // Undivided elements have the same faces as the cells.
    std::vector<KeyedFace> of_pieces;
    for (unsigned int c = 0; (cuts || splits) && c < mesh.cells.size(); ++c)
      for (unsigned int f = 0; f < mesh.n_faces(); ++f)
        of_pieces.push_back({key_of(mesh.vertices_of({c, f})), {c, f}});
    std::stable_sort(of_pieces.begin(), of_pieces.end());
    const std::vector<KeyedFace> &all = cuts || splits ? of_pieces : faces;

    for (std::size_t i = 1; i < all.size(); ++i)
      if (all[i].key == all[i - 1].key)
        {
          const CellFace a = all[i - 1].face, b = all[i].face;
          if (const auto third = mesh.cells[a.cell].neighbors[a.face])
            raw.fail(
              fmt::format("elements {}, {} and {} all share the face at "
                          "{}, where at most two can meet. Remove the cells "
                          "or regions that overlap there.",
                          mesh.element_ids[third->cell],
                          mesh.element_ids[a.cell],
                          mesh.element_ids[b.cell],
                          mesh.to_string(mesh.center(a))));
          mesh.cells[a.cell].neighbors[a.face] = b;
          mesh.cells[b.cell].neighbors[b.face] = a;
        }
  }
} // namespace monofsi
