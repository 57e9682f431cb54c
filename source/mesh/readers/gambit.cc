// A neutral file is a series of sections, each from a heading to ENDOFSECTION:
// counts, nodes, elements, one for each region and one for each boundary.

#include <monofsi/input/names.h>
#include <monofsi/mesh/readers/readers.h>

#include <fmt/core.h>

namespace monofsi::readers
{
  namespace
  {
    class GambitReader
    {
    public:
      GambitReader(const std::string_view text, RawMesh &mesh)
        : in(text, mesh.file.c_str())
        , mesh(mesh)
      {}

      void
      read()
      {
        read_counts();

        // Groups are read last, when all elements are known.
        std::vector<Scanner> regions, boundaries;
        while (!in.at_end())
          {
            Scanner                heading = in.line("a section");
            const std::string_view name    = heading.word("a section");
            // A comment, or an end that Gmsh has written twice.
            if (name[0] == '/' || same_name(name, "ENDOFSECTION"))
              continue;
            if (same_name(name, "NODAL"))
              while (!at_section_end())
                mesh.read_node(in.line("a node"));
            else if (same_name(name, "ELEMENTS/CELLS"))
              while (!at_section_end())
                read_element();
            else if (same_name(name, "ELEMENT"))
              regions.push_back(in);
            else if (same_name(name, "BOUNDARY"))
              boundaries.push_back(in);
            skip_section();
          }

        check_count(n_nodes, mesh.nodes.size(), "nodes");
        check_count(n_elements, mesh.elements.size(), "elements");
        // Some programs count a group that they do not write. If boundary sets
        // follow, the file was not cut there.
        if (boundaries.empty())
          check_count(n_regions, regions.size(), "element groups");
        check_count(n_boundaries, boundaries.size(), "boundary sets");

        const IdMap elements = mesh.index_elements();
        for (const Scanner &section : regions)
          read_region(section, elements);
        for (const Scanner &section : boundaries)
          read_boundary(section, elements);
      }

    private:
      bool
      at_section_end()
      {
        return same_name(in.peek(), "ENDOFSECTION");
      }

      void
      skip_section()
      {
        while (!at_section_end())
          in.line("ENDOFSECTION");
        in.rest_of_line();
      }

      void
      read_counts()
      {
        // Up to version 4.8, Gmsh gives its name in the title only, and calls
        // the program Gambit.
        while (!same_name(in.peek(), "NUMNP"))
          {
            const std::string_view line =
              in.line("the line with NUMNP").rest_of_line();
            if (line == "Gmsh mesh in GAMBIT neutral file format")
              from_gmsh = from_old_gmsh = true;
            else if (line.find("PROGRAM:") == 0 &&
                     line.find("Gmsh") != line.npos)
              from_old_gmsh = false;
          }
        in.rest_of_line();
        n_nodes      = in.count("the number of nodes");
        n_elements   = in.count("the number of elements");
        n_regions    = in.count("the number of element groups");
        n_boundaries = in.count("the number of boundary sets");
        skip_section();
      }

      void
      check_count(const std::size_t announced,
                  const std::size_t found,
                  const char       *what) const
      {
        if (found < announced)
          in.fail(
            fmt::format("the file announces {} {}, but ends after {}. It is "
                        "cut short: export or copy it again.",
                        announced,
                        what,
                        found));
      }

      const ElementType *
      element_type(const long shape, const long n) const
      {
        using namespace element_types;

        // A brick lists its nodes with x running fastest.
        // clang-format off
        static const ElementType
          brick8 {Shape::hexahedron, {0, 2, 6, 8, 18, 20, 24, 26}},
          brick20{Shape::hexahedron, {0, 1, 2, 3, 5, 6, 7, 8, 9, 11, 15, 17,
                                       18, 19, 20, 21, 23, 24, 25, 26}},
          brick27{Shape::hexahedron, {0, 1, 2, 3, 4, 5, 6, 7, 8,
                                       9, 10, 11, 12, 13, 14, 15, 16, 17,
                                       18, 19, 20, 21, 22, 23, 24, 25, 26}},
          tet10  {Shape::tetrahedron, "0 01 1 02 12 2 03 13 23 3"},
          wedge15{Shape::prism, "0 01 1 02 12 2 03 14 25 3 34 4 35 45 5"},
          wedge18{Shape::prism, "0 01 1 02 12 2 03 0134 14 0235 1245 25 "
                                "3 34 4 35 45 5"},
          spire5 {Shape::pyramid, "0 1 3 2 4"},
          spire13{Shape::pyramid, "0 01 1 03 12 3 23 2 04 14 34 24 4"},
          spire14{Shape::pyramid, "0 01 1 03 0123 12 3 23 2 04 14 34 24 4"};
        // clang-format on

        // Gmsh writes the nodes in its own order. From version 4.9 on it uses
        // Gambit's for bricks and pyramids of first order.
        if (from_gmsh && (from_old_gmsh || (n != 8 && n != 5)))
          switch (shape)
            {
              case 2:
                return with_nodes(n, {&quad4, &quad8, &quad9});
              case 3:
                return with_nodes(n, {&triangle3, &triangle6});
              case 4:
                return with_nodes(n, {&hex8, &gmsh_hex20, &gmsh_hex27});
              case 5:
                return with_nodes(n, {&prism6, &gmsh_prism15, &gmsh_prism18});
              case 6:
                return with_nodes(n, {&tetrahedron4, &gmsh_tetrahedron10});
              case 7:
                return with_nodes(
                  n, {&pyramid5, &gmsh_pyramid13, &gmsh_pyramid14});
              default:
                break;
            }
        switch (shape)
          {
            case 1:
              return with_nodes(n, {&line2, &walked_line3});
            case 2:
              return with_nodes(n, {&quad4, &walked_quad8, &walked_quad9});
            case 3:
              return with_nodes(
                n, {&triangle3, &walked_triangle6, &walked_triangle7});
            case 4:
              return with_nodes(n, {&brick8, &brick20, &brick27});
            case 5:
              return with_nodes(n, {&prism6, &wedge15, &wedge18});
            case 6:
              return with_nodes(n, {&tetrahedron4, &tet10});
            case 7:
              return with_nodes(n, {&spire5, &spire13, &spire14});
            default:
              return nullptr;
          }
      }

      void
      read_element()
      {
        const long id    = in.integer("an element number");
        const long shape = in.integer("an element type");
        const long n     = in.integer("a number of nodes");

        const ElementType *type = element_type(shape, n);
        if (!type)
          in.fail(
            fmt::format("elements of type {} with {} nodes cannot be used. "
                        "monofsi needs cells of order 1 or 2.",
                        shape,
                        n));
        mesh.read_element(id, *type, in);
      }

      void
      read_region(Scanner section, const IdMap &elements)
      {
        const auto value = [&](const char *label) {
          section.expect(label);
          return section.integer("a number");
        };
        const long number    = value("GROUP:");
        const long n_members = value("ELEMENTS:");
        section.expect("MATERIAL:");
        section.real("a material");
        const long n_flags = value("NFLAGS:");
        section.rest_of_line();

        const std::string title(section.rest_of_line());
        RawMesh::Set     &set = mesh.sets[mesh.add_set(title, number)];
        for (long flag = 0; flag < n_flags; ++flag)
          section.integer("a solver's flag");
        // Some programs write a flag though they announce none.
        if (n_flags == 0 && section.peek() == "0")
          section.word("a flag");
        for (long m = 0; m < n_members; ++m)
          set.elements.push_back(find_element(
            elements, section.integer("an element number"), section));
        section.expect("ENDOFSECTION");
      }

      /// A title may hold blanks and numbers. Gambit ends it at column 32;
      /// otherwise it is taken to end before the first number that follows.
      static std::string
      read_title(Scanner &line)
      {
        constexpr std::size_t width = 32;

        Scanner ahead = line;
        for (unsigned int n = 0; n < width; ++n)
          if (ahead.column() < width && !ahead.at_end())
            ahead.word("a title");
        const bool in_columns = ahead.column() == width &&
                                (ahead.peek() == "0" || ahead.peek() == "1");

        std::string title(line.word("a boundary's title"));
        while (in_columns ? line.column() < width : !parse_integer(line.peek()))
          title += " " + std::string(line.word("a boundary's kind"));
        return title;
      }

      void
      read_boundary(Scanner section, const IdMap &elements)
      {
        // The vertices of each face, by ElementShape::Kind.
        static const std::array<std::vector<const char *>, 8> faces = {
          {{},
           {"0", "1"},
           {"01", "12", "20"},
           {"01", "13", "32", "20"},
           {"012", "013", "123", "023"},
           {"0123", "014", "124", "234", "034"},
           {"0134", "1245", "0235", "012", "345"},
           {"0145", "1357", "2367", "0246", "0123", "4567"}}};

        Scanner       header = section.line("a boundary's title");
        RawMesh::Set &set    = mesh.sets[mesh.add_set(read_title(header), {})];
        const bool    of_nodes  = header.integer("a boundary's kind") == 0;
        const auto    n_members = header.count("the number of members");
        const auto    n_values  = header.count("the number of values");

        for (std::size_t m = 0; m < n_members; ++m)
          {
            const long id = section.integer("a member's number");
            if (of_nodes)
              set.nodes.push_back(id);
            else
              {
                const unsigned int e     = find_element(elements, id, section);
                const ElementType &type  = *mesh.elements[e].type;
                const auto        &sides = faces[type.shape->kind];
                section.integer("an element type");
                const long side = section.integer("a face number");
                if (side < 1 || side > static_cast<long>(sides.size()))
                  section.fail(
                    fmt::format("element {} has no face {}.", id, side));
                set.faces.push_back({e, type.face(sides[side - 1])});
              }
            for (std::size_t v = 0; v < n_values; ++v)
              section.real("a boundary value");
          }
        section.expect("ENDOFSECTION");
      }

      Scanner     in;
      RawMesh    &mesh;
      bool        from_gmsh = false, from_old_gmsh = false;
      std::size_t n_nodes = 0, n_elements = 0, n_regions = 0, n_boundaries = 0;
    };
  } // namespace

  void
  read_gambit(const std::string_view text, RawMesh &mesh)
  {
    GambitReader(text, mesh).read();
  }
} // namespace monofsi::readers
