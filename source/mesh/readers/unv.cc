// A universal file is a series of numbered data sets, each between two lines
// that hold -1. Three of them describe a mesh: nodes, elements and groups.

#include <monofsi/mesh/readers/readers.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi::readers
{
  namespace
  {
    bool
    is_one_of(const long number, const std::initializer_list<long> list)
    {
      return std::find(list.begin(), list.end(), number) != list.end();
    }

    bool
    at_delimiter(Scanner &in)
    {
      return in.peek() == "-1";
    }

    /// A shape has one descriptor for each kind of mechanics. Programs add
    /// elements that the format lacks:
    /// - Gmsh writes 9, 18 and 27 nodes, in its own order, under the
    /// descriptors
    ///   for 4, 6 and 8.
    /// - Salome writes a triangle's centre as a seventh node, and a pyramid of
    ///   13 nodes under 114, which stands for a cubic prism.
    /// - libMesh has 300 for a quadrilateral of 9 nodes.
    const ElementType *
    element_type(const long descriptor, const long n_nodes)
    {
      using namespace element_types;

      // clang-format off
      static const ElementType walked_hex20{Shape::hexahedron,
        {0, 1, 2, 5, 8, 7, 6, 3, 9, 11, 17, 15, 18, 19, 20, 23, 26, 25, 24, 21}},
        walked_tetrahedron10{Shape::tetrahedron, "0 01 1 12 2 20 03 13 23 3"},
        walked_prism15{Shape::prism, "0 01 1 12 2 20 03 14 25 3 34 4 45 5 53"},
        walked_pyramid13{Shape::pyramid, "0 01 1 12 2 23 3 30 04 14 24 34 4"};
      // clang-format on

      if (is_one_of(descriptor, {11, 21, 22, 23, 24, 25, 31, 32}))
        return with_nodes(n_nodes, {&line2, &walked_line3});
      if (is_one_of(descriptor, {44, 54, 64, 71, 84, 94}))
        return with_nodes(n_nodes, {&quad4, &quad9});
      if (is_one_of(descriptor, {45, 55, 65, 75, 85, 95, 300}))
        return with_nodes(n_nodes, {&walked_quad8, &walked_quad9});
      if (is_one_of(descriptor, {115, 116}))
        return with_nodes(n_nodes, {&hex8, &walked_hex20, &gmsh_hex27});
      if (descriptor >= 41 && descriptor <= 96)
        return with_nodes(n_nodes,
                          {&triangle3, &walked_triangle6, &walked_triangle7});
      if (descriptor == 111 || descriptor == 118)
        return with_nodes(n_nodes, {&tetrahedron4, &walked_tetrahedron10});
      if (descriptor == 161)
        return with_nodes(n_nodes, {&point});

      // Rigid elements, springs, gaps and the like may have as many nodes as a
      // prism or a pyramid, but they are no cells.
      if (descriptor >= 121 && descriptor <= 232)
        return nullptr;
      if (descriptor == 114 && n_nodes == walked_pyramid13.n_nodes)
        return &walked_pyramid13;
      return with_nodes(n_nodes,
                        {&prism6,
                         &walked_prism15,
                         &gmsh_prism18,
                         &pyramid5,
                         &gmsh_pyramid13,
                         &gmsh_pyramid14});
    }

    void
    skip_integers(Scanner &in, const unsigned int n, const char *what)
    {
      for (unsigned int i = 0; i < n; ++i)
        in.integer(what);
    }

    void
    read_nodes(Scanner &in, RawMesh &mesh)
    {
      while (!at_delimiter(in))
        {
          RawMesh::Node node{in.integer("a node number"), {}};
          skip_integers(in, 3, "a node's coordinate system or colour");
          for (double &x : node.position)
            x = in.real("a coordinate");
          mesh.nodes.push_back(node);
        }
    }

    void
    read_elements(Scanner &in, RawMesh &mesh)
    {
      while (!at_delimiter(in))
        {
          const long id         = in.integer("an element number");
          const long descriptor = in.integer("an element type");
          skip_integers(in, 3, "an element's property or colour");
          const long n_nodes = in.integer("a number of nodes");

          const ElementType *type = element_type(descriptor, n_nodes);
          if (!type)
            in.fail(fmt::format("elements of type {} with {} nodes cannot be "
                                "used. monofsi needs cells of order 1 or 2.",
                                descriptor,
                                n_nodes));
          if (type->dim == 1)
            skip_integers(in, 3, "a beam's cross section");
          mesh.read_element(id, *type, in);
        }
    }

    /// Each member is a kind and a number, and @p n_unused more integers.
    void
    read_groups(Scanner           &in,
                const unsigned int n_unused,
                const IdMap       &elements,
                RawMesh           &mesh)
    {
      constexpr long node = 7, element = 8;

      while (!at_delimiter(in))
        {
          const long number = in.integer("a group's number");
          skip_integers(in, 6, "a group's active set");
          const std::size_t n_members = in.count("the number of members");
          in.rest_of_line();

          RawMesh::Set &set =
            mesh.sets[mesh.add_set(std::string(in.rest_of_line()), number)];
          for (std::size_t m = 0; m < n_members; ++m)
            {
              const long kind = in.integer("a member's kind");
              const long id   = in.integer("a member's number");
              skip_integers(in, n_unused, "a member's component");
              if (kind == node)
                set.nodes.push_back(id);
              else if (kind == element)
                set.elements.push_back(find_element(elements, id, in));
            }
        }
    }
  } // namespace

  void
  read_unv(const std::string_view text, RawMesh &mesh)
  {
    // Groups are read last, when all elements are known.
    std::vector<std::pair<Scanner, unsigned int>> groups;

    for (Scanner in(text, mesh.file.c_str()); !in.at_end();)
      {
        in.expect("-1");
        const long data_set = in.integer("the number of a data set");
        if (is_one_of(data_set, {2411, 781}))
          read_nodes(in, mesh);
        else if (data_set == 2412)
          read_elements(in, mesh);
        else if (is_one_of(data_set, {2435, 2452, 2467, 2477}))
          groups.emplace_back(in, 2);
        else if (is_one_of(data_set, {2417, 2429, 2430, 2432}))
          groups.emplace_back(in, 0);
        else if (is_one_of(data_set, {15, 71, 752, 780}))
          mesh.note_left_out("nodes, elements or groups in obsolete data sets",
                             std::to_string(data_set));
        else if (is_one_of(data_set, {55, 56, 57, 2414}))
          mesh.note_left_out("data sets with values on the mesh",
                             std::to_string(data_set));

        while (in.line("the -1 that ends a data set").rest_of_line() != "-1")
          continue;
      }

    const IdMap elements = mesh.index_elements();
    for (auto &[in, n_unused] : groups)
      read_groups(in, n_unused, elements, mesh);
  }
} // namespace monofsi::readers
