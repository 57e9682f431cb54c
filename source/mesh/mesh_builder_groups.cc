#include <monofsi/mesh/checks.h>
#include <monofsi/mesh/mesh_builder.h>

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace monofsi
{
  namespace
  {
    void
    sort_and_unique(std::vector<unsigned int> &list)
    {
      std::sort(list.begin(), list.end());
      list.erase(std::unique(list.begin(), list.end()), list.end());
    }
  } // namespace

  void
  MeshBuilder::make_regions()
  {
    // Each region splits every class of cells that it meets in two.
    cell_classes.assign(mesh.cells.size(), 0);
    unsigned int n_classes = 1;

    for (const RawMesh::Set &set : raw.sets)
      {
        std::vector<unsigned int> members;
        for (const unsigned int element : set.elements)
          if (cell_of_element[element] != none)
            members.push_back(cell_of_element[element]);
        sort_and_unique(members);

        std::map<unsigned int, unsigned int> split;
        for (const unsigned int cell : members)
          {
            const auto [to, is_new] =
              split.try_emplace(cell_classes[cell], n_classes);
            n_classes += is_new;
            cell_classes[cell] = to->second;
          }
        if (!members.empty())
          mesh.regions.push_back({set.name, set.number, std::move(members)});
      }

    std::vector<unsigned int> untagged;
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      if (cell_classes[cell] == 0)
        untagged.push_back(cell);
    if (!untagged.empty())
      mesh.regions.push_back({"untagged", {}, std::move(untagged)});
  }

  std::vector<MeshBuilder::KeyedFace>::const_iterator
  MeshBuilder::first_face(const FaceKey &key) const
  {
    return std::partition_point(faces.begin(),
                                faces.end(),
                                [&](const KeyedFace &f) {
                                  return f.key < key;
                                });
  }

  CellFace
  MeshBuilder::face_under(const RawMesh::Element &element,
                          const RawMesh::Set     &set) const
  {
    const std::array<unsigned int, max_vertices> corners =
      sorted_corners(element);

    FaceKey key{none, none, none, none};
    for (unsigned int v = 0; v < key.size() && corners[v] != none; ++v)
      key[v] = vertex_of_node[corners[v]];
    std::sort(key.begin(), key.end());

    const auto found = first_face(key);
    if (found == faces.end() || found->key != key)
      raw.fail(
        fmt::format("{}, in the surface '{}', is not a face of any cell. "
                    "Either the cells beside it were not exported, as when "
                    "they are in no physical group of Gmsh, or it does not "
                    "share their nodes.",
                    describe(element),
                    set.name));
    return found->face;
  }

  void
  MeshBuilder::add_surface(const RawMesh::Set   &set,
                           std::vector<CellFace> members)
  {
    mesh.remove_repeats(members);
    if (!members.empty())
      mesh.surfaces.push_back({set.name, set.number, std::move(members)});
  }

  void
  MeshBuilder::make_surfaces()
  {
    for (const RawMesh::Set &set : raw.sets)
      {
        std::vector<CellFace> members;
        for (const unsigned int e : set.elements)
          if (raw.elements[e].type->dim + 1 == mesh.dim)
            members.push_back(face_under(raw.elements[e], set));
        for (const auto &[e, face] : set.faces)
          if (const unsigned int cell = cell_of_element[e]; cell != none)
            for (unsigned int f = 0; f < mesh.n_faces(); ++f)
              if (face == f || (face == RawMesh::outer_faces &&
                                !mesh.cells[cell].neighbors[f]))
                members.push_back({cell, f});
        add_surface(set, std::move(members));
      }
  }

  void
  MeshBuilder::make_surfaces_from_nodes()
  {
    // Programs write a set of nodes beside a region or a surface of the same
    // name. It adds nothing then, and for a region it is no surface at all.
    std::map<std::string, std::optional<unsigned int>> namesakes;
    for (unsigned int r = 0; r < mesh.regions.size(); ++r)
      namesakes[mesh.regions[r].name] = r;
    for (const Group<CellFace> &surface : mesh.surfaces)
      namesakes[surface.name].reset();

    for (const RawMesh::Set &set : raw.sets)
      {
        std::vector<unsigned int> vertices;
        for (const long id : set.nodes)
          if (const auto node = node_index.find(id);
              node && vertex_of_node[*node] != none)
            vertices.push_back(vertex_of_node[*node]);
        sort_and_unique(vertices);

        const auto in_set = [&](const unsigned int vertex) {
          return vertex == none ||
                 std::binary_search(vertices.begin(), vertices.end(), vertex);
        };
        const auto cell_in_set = [&](const unsigned int cell) {
          const auto corners = mesh.vertices_of(cell);
          return std::all_of(corners.begin(), corners.end(), in_set);
        };
        if (const auto other = namesakes.find(set.name);
            other != namesakes.end())
          if (const std::optional<unsigned int> r = other->second;
              !r || std::all_of(mesh.regions[*r].members.begin(),
                                mesh.regions[*r].members.end(),
                                cell_in_set))
            continue;

        // A face within a region is left out: in a layer one cell thick, it
        // would join the two sides.
        std::vector<CellFace> members;
        for (const unsigned int vertex : vertices)
          for (auto f = first_face({vertex, 0, 0, 0});
               f != faces.end() && f->key[0] == vertex;
               ++f)
            {
              const auto [cell, face] = f->face;
              const auto beyond       = mesh.cells[cell].neighbors[face];
              if ((!beyond ||
                   cell_classes[beyond->cell] != cell_classes[cell]) &&
                  std::all_of(f->key.begin(), f->key.end(), in_set))
                members.push_back(f->face);
            }
        add_surface(set, std::move(members));
      }
  }

  void
  MeshBuilder::add_untagged_surface()
  {
    const auto tagged = tagged_faces(mesh);

    std::vector<CellFace> members;
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int f = 0; f < mesh.n_faces(); ++f)
        if (!mesh.cells[c].neighbors[f] && !tagged[c][f])
          members.push_back({c, f});
    add_surface({"untagged", {}}, std::move(members));
  }
} // namespace monofsi
