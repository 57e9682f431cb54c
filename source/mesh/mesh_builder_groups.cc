#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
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

    /// The names of a set with its scope before them.
    std::vector<std::string>
    full_names(const RawMesh::Set &set)
    {
      std::vector<std::string> names;
      names.reserve(set.scopes.size());
      for (const std::string &scope : set.scopes)
        names.push_back(scope + "." + set.name);
      return names;
    }

    /// What tells a group from those of other scopes.
    std::string
    unique_name(const std::string &name, const std::vector<std::string> &full)
    {
      return full.empty() ? name : full[0];
    }

    /// Among the groups of one name, at most one keeps it: the only one that is
    /// not @p minor. The others go by their full names.
    template <typename Member>
    void
    separate_namesakes(std::vector<Group<Member>> &groups,
                       const std::vector<bool>    &minor)
    {
      std::map<std::string, std::vector<unsigned int>> by_name;
      for (unsigned int g = 0; g < groups.size(); ++g)
        if (!groups[g].aliases.empty())
          by_name[name_key(groups[g].name)].push_back(g);

      for (const auto &[name, namesakes] : by_name)
        {
          const auto n_major =
            std::count_if(namesakes.begin(),
                          namesakes.end(),
                          [&](unsigned int g) { return !minor[g]; });
          for (const unsigned int g : namesakes)
            if (namesakes.size() > 1 && (n_major != 1 || minor[g]))
              groups[g].name = groups[g].aliases[0];
        }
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
          for (auto [cell, end] = cells_of_element[element]; cell < end; ++cell)
            members.push_back(cell);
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
          mesh.regions.push_back(
            {set.name, set.number, std::move(members), full_names(set)});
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

  std::vector<CellFace>
  MeshBuilder::faces_under(const RawMesh::Element &element) const
  {
    if (element.type->dim + 1 != mesh.dim)
      return {};
    const std::array<unsigned int, max_vertices> corners =
      sorted_corners(element);

    FaceKey key{none, none, none, none};
    for (unsigned int v = 0; v < key.size() && corners[v] != none; ++v)
      key[v] = vertex_of_node[corners[v]];
    std::sort(key.begin(), key.end());

    std::vector<CellFace> found;
    for (auto f = first_face(key); f != faces.end() && f->key == key; ++f)
      found.push_back(f->face);
    return found;
  }

  void
  MeshBuilder::add_surface(const RawMesh::Set   &set,
                           std::vector<CellFace> members)
  {
    mesh.remove_repeats(members);
    if (!members.empty())
      mesh.surfaces.push_back(
        {set.name, set.number, std::move(members), full_names(set)});
  }

  void
  MeshBuilder::make_surfaces()
  {
    for (const RawMesh::Set &set : raw.sets)
      {
        std::vector<CellFace> members;
        for (const unsigned int e : set.elements)
          if (const auto under = faces_under(raw.elements[e]); !under.empty())
            members.insert(members.end(), under.begin(), under.end());
          else if (raw.has_only_tags &&
                   raw.elements[e].type->dim + 1 == mesh.dim)
            raw.fail(
              fmt::format("{}, in the surface '{}', is not a face of any cell. "
                          "Either it does not share their nodes, or the cells "
                          "beside it are missing. {}",
                          describe(raw.elements[e]),
                          set.name,
                          raw.advice.no_cells));
        // A shell without a label of its side stands for itself.
        for (const auto &[e, face] : set.faces)
          {
            if (face == RawMesh::outer_faces)
              for (const CellFace &under : faces_under(raw.elements[e]))
                members.push_back(under);
            for (auto [cell, end] = cells_of_element[e]; cell < end; ++cell)
              for (unsigned int f = 0; f < mesh.n_faces(); ++f)
                if (static_cast<int>(face) == element_faces[cell][f] ||
                    (face == RawMesh::outer_faces &&
                     !mesh.cells[cell].neighbors[f]))
                  members.push_back({cell, f});
          }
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
      namesakes[unique_name(mesh.regions[r].name, mesh.regions[r].aliases)] = r;
    for (const Group<CellFace> &surface : mesh.surfaces)
      namesakes[unique_name(surface.name, surface.aliases)].reset();
    lines_a_surface.assign(mesh.regions.size(), false);

    for (const RawMesh::Set &set : raw.sets)
      {
        std::vector<unsigned int> vertices;
        for (const long id : set.nodes)
          if (const auto node = node_index.find(id))
            if (const unsigned int vertex =
                  vertex_of_node[joined_nodes.empty() ? *node :
                                                        joined_nodes[*node]];
                vertex != none)
              vertices.push_back(vertex);
        sort_and_unique(vertices);

        const auto in_set = [&](const unsigned int vertex) {
          return vertex == none ||
                 std::binary_search(vertices.begin(), vertices.end(), vertex);
        };
        // Of a cell that comes from splitting, only the first corner is in the
        // file.
        const auto cell_in_set = [&](const unsigned int cell) {
          const auto corners = mesh.vertices_of(cell);
          return std::all_of(corners.begin(),
                             corners.begin() + (splits ? 1 : corners.size()),
                             in_set);
        };
        if (const auto other =
              namesakes.find(unique_name(set.name, full_names(set)));
            other != namesakes.end() && !set.nodes.empty())
          {
            const std::optional<unsigned int> r = other->second;
            if (!r || std::all_of(mesh.regions[*r].members.begin(),
                                  mesh.regions[*r].members.end(),
                                  cell_in_set))
              continue;
            lines_a_surface[*r] = true;
          }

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
  MeshBuilder::name_groups()
  {
    separate_namesakes(mesh.regions, lines_a_surface);
    separate_namesakes(mesh.surfaces, std::vector<bool>(mesh.surfaces.size()));
  }

  void
  MeshBuilder::warn_of_left_out()
  {
    std::map<std::string, std::size_t> counts;
    for (const RawMesh::Element &element : raw.elements)
      if (!raw.has_only_tags && element.type->dim < mesh.dim &&
          faces_under(element).empty())
        ++counts[*element.type_name];

    std::vector<std::string> kinds, elements;
    elements.reserve(counts.size());
    for (const auto &[type, count] : counts)
      elements.push_back(fmt::format("{} of type {}", count, type));
    if (!elements.empty())
      kinds.push_back("elements that are neither cells nor their faces (" +
                      join(elements, ", ") + ")");
    for (const auto &[kind, names] : raw.left_out)
      kinds.push_back(kind + " (" + join({names.begin(), names.end()}, ", ") +
                      ")");

    if (!kinds.empty())
      mesh.warnings.push_back(raw.file.string() + ": left out are " +
                              join(kinds, "; ") + ".");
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
