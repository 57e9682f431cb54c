// A UCD file is a line of counts, the nodes, and the elements. Each element has
// a material number, which for a listed face is the number of its surface.

#include <monofsi/input/names.h>
#include <monofsi/mesh/readers/readers.h>

#include <fmt/core.h>

#include <map>

namespace monofsi::readers
{
  namespace
  {
    Scanner
    next_line(Scanner &in, const char *what)
    {
      while (in.peek().substr(0, 1) == "#")
        in.rest_of_line();
      return in.line(what);
    }

    const ElementType &
    read_type(Scanner &line)
    {
      using namespace element_types;

      // clang-format off
      static const std::vector<std::pair<const char *, ElementType>> types{
        {"hex", hex8}, {"quad", quad4}, {"line", line2}, {"pt", point},
        {"hex2", hex20}, {"quad2", quad8}, {"line2", line3},
        {"tri", triangle3}, {"tet", tetrahedron4},
        {"tri2", triangle6}, {"prism", prism6}, {"prism2", prism15},
        {"tet2", {Shape::tetrahedron, "0 1 2 3 01 02 03 12 23 31"}},
        {"pyr", {Shape::pyramid, "4 0 1 2 3"}},
        {"pyr2", {Shape::pyramid, "4 0 1 2 3 40 41 42 43 01 12 23 30"}}};
      // clang-format on

      const std::string_view word = line.word("an element type");
      for (const auto &[name, type] : types)
        if (same_name(word, name))
          return type;
      line.fail("expected an element type such as 'quad' or 'hex', but found " +
                excerpt(word) + ". Check the counts on the first line.");
    }
  } // namespace

  void
  read_ucd(const std::string_view text, RawMesh &mesh)
  {
    Scanner in(text, mesh.file.c_str());

    Scanner           header     = next_line(in, "the number of nodes");
    const std::size_t n_nodes    = header.count("the number of nodes");
    const std::size_t n_elements = header.count("the number of elements");
    bool              has_data   = false;
    while (!header.at_end())
      has_data |= header.integer("a number of data fields") != 0;

    for (std::size_t n = 0; n < n_nodes; ++n)
      mesh.read_node(next_line(in, "a node"));

    std::map<std::pair<unsigned int, long>, unsigned int> sets;
    for (std::size_t e = 0; e < n_elements; ++e)
      {
        Scanner            line     = next_line(in, "an element");
        const long         id       = line.integer("an element number");
        const long         material = line.integer("a material number");
        const ElementType &type     = read_type(line);

        const auto [set, is_new] = sets.try_emplace({type.dim, material});
        if (is_new)
          set->second = mesh.add_set("", material);
        mesh.sets[set->second].elements.push_back(
          mesh.read_element(id, type, line));
        line.expect_end();
      }

    // These files are often edited by hand, and the count forgotten.
    if (!has_data && parse_integer(in.peek()))
      in.fail(
        fmt::format("more elements follow than the {} that the first line "
                    "announces. Correct that count.",
                    n_elements));
    if (has_data && !in.at_end())
      mesh.note_left_out("values at nodes or cells",
                         "formulas can use those of a Gmsh file only");
  }
} // namespace monofsi::readers
