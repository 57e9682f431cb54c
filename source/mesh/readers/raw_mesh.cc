#include <monofsi/base/errors.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/readers/raw_mesh.h>

#include <fmt/core.h>

namespace monofsi
{
  unsigned int
  find_element(const IdMap &elements, const long id, const Scanner &in)
  {
    const std::optional<unsigned int> element = elements.find(id);
    if (!element)
      in.fail(fmt::format("a group holds element {}, which the file does not "
                          "define. Export the mesh again.",
                          id));
    return *element;
  }

  void
  RawMesh::Set::rename(std::string label)
  {
    // Names reach the console, where control characters would do harm.
    for (char &c : label)
      if (static_cast<unsigned char>(c) < ' ')
        c = ' ';
    if (!trim(label).empty())
      name = trim(label);
  }

  RawMesh::RawMesh(std::filesystem::path file, const std::size_t file_size)
    : file(std::move(file))
    , max_members(file_size + 10'000)
  {}

  unsigned int
  RawMesh::read_element(const long id, const ElementType &type, Scanner &in)
  {
    const unsigned int element = add_element(id, type);
    for (unsigned int n = 0; n < type.n_nodes; ++n)
      element_nodes.push_back(in.integer("a node number"));
    return element;
  }

  void
  RawMesh::read_node(Scanner line)
  {
    Node node{line.integer("a node number"), {}};
    for (unsigned int d = 0; d < 2 || (d == 2 && !line.at_end()); ++d)
      node.position[d] = line.real("a coordinate");
    line.expect_end();
    nodes.push_back(node);
  }

  void
  RawMesh::add_node(const long id, const Coordinates &position)
  {
    if (nodes.size() == mesh_limits::nodes)
      fail(fmt::format("the mesh has more than {} nodes, which is the limit. "
                       "Export a coarser mesh and raise Mesh/Levels.",
                       mesh_limits::nodes));
    nodes.push_back({id, position});
  }

  std::pair<const long *, const long *>
  RawMesh::nodes_of(const unsigned int element) const
  {
    const std::size_t end = element + 1 < elements.size() ?
                              elements[element + 1].first_node :
                              element_nodes.size();
    return {element_nodes.data() + elements[element].first_node,
            element_nodes.data() + end};
  }

  unsigned int
  RawMesh::add_element(const long id, const ElementType &type)
  {
    if (++n_elements[type.dim] > mesh_limits::cells)
      fail(fmt::format(
        "the file lists more than {} {}, which is the limit. Export "
        "a coarser mesh and raise Mesh/Levels.",
        mesh_limits::cells,
        type.shape->plural));
    elements.push_back({id, &type, element_nodes.size()});
    return elements.size() - 1;
  }

  unsigned int
  RawMesh::add_set(const std::string &name, const std::optional<long> number)
  {
    if (sets.size() == mesh_limits::groups)
      fail(fmt::format("the mesh has more than {} groups, which is the limit. "
                       "Join those that share a material or a condition.",
                       mesh_limits::groups));

    sets.push_back({number ? std::to_string(*number) : "unnamed", number});
    sets.back().rename(name);
    return sets.size() - 1;
  }

  void
  RawMesh::allow_members(const std::size_t n)
  {
    if (n > max_members - n_members)
      fail(
        fmt::format("the groups have more than {} members in all, which is the "
                    "limit for a file of this size. Remove the groups that the "
                    "case does not use.",
                    max_members));
    n_members += n;
  }

  IdMap
  RawMesh::index_nodes() const
  {
    IdMap map(nodes);
    if (const auto id = map.repeated())
      fail(
        fmt::format("two nodes have the number {}. Renumber the mesh.", *id));
    return map;
  }

  IdMap
  RawMesh::index_elements() const
  {
    IdMap map(elements);
    if (const auto id = map.repeated())
      fail(fmt::format("two elements have the number {}. Renumber the mesh.",
                       *id));
    return map;
  }

  void
  RawMesh::fail(const std::string &message) const
  {
    throw InputError(file.string() + ": " + message);
  }
} // namespace monofsi
