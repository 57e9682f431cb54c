#include <monofsi/mesh/readers/abaqus/element_names.h>
#include <monofsi/mesh/readers/scanner.h>

#include <array>
#include <map>
#include <regex>

namespace monofsi::readers
{
  const ElementType *
  abaqus_element(const std::string &name, const bool has_cavities)
  {
    using namespace element_types;
    // clang-format off
    static const ElementType hex27{Shape::hexahedron,
      {0, 2, 8, 6, 18, 20, 26, 24,  1, 5, 7, 3, 19, 23, 25, 21,  9, 11, 17, 15,
       13,  4, 22, 10, 14, 16, 12}},
      pyramid13{Shape::pyramid, "0 1 2 3 4 01 12 23 30 04 14 24 34"};
    // clang-format on

    // A name is a family, the number of nodes, and letters for the mechanics.
    long       n  = 0;
    const auto is = [&](const std::string &families) {
      // Compiling an expression takes far longer than matching it.
      static std::map<std::string, std::regex> compiled;
      const std::regex                        &pattern =
        compiled
          .try_emplace(families,
                       "(?:" + families + ")([0-9]*)(?:[A-Z][A-Z0-9]*)?")
          .first->second;
      std::smatch match;
      if (name.size() > 20 || !std::regex_match(name, match, pattern))
        return false;
      n = parse_integer(match.str(1)).value_or(0);
      return true;
    };

    // The narrower families come first, since the last two take any prefix.
    if (name == "D" ||
        is("SPRING|DASHPOT|D?GAP|DCOUP|CONN|JOINT|MASS|ROTARYI|HEATCAP|ITT|ITS|"
           "ISL|DRAG|PSI|FLINK|FRAME|ELBOW|PIPE|FP|CIN|ACIN|ASI|RB|PC3D|PD3D"))
      return &connector;
    if (is("B2|B3") && n > 0)
      return n == 2 ? &walked_line3 : &line2;
    if (is("T2D|T3D|R2D|F2D|[A-Z]*C1D|RAX|FAX|GK2D|GKAX(?=2)|GKPS(?=2)|GK3D(?="
           "2)") &&
        n > 0)
      return with_nodes(n, {&line2, &walked_line3});
    if (is("D?SAXA?|MG?AX|SFMG?AX") && n > 0)
      return &connector;
    if ((is("S|DS|STRI|M3D|SFM3D|R3D") && n > 0) ||
        (is("F3D") && (n == 3 || (n == 4 && has_cavities))))
      return with_nodes(n == 65 ? 6 : n,
                        {&quad4, &quad8, &quad9, &triangle3, &triangle6});
    if (is("[A-Z]*3D|SC|CSS") && n > 0)
      return with_nodes(n,
                        {&hex8,
                         &hex20,
                         &hex27,
                         &tetrahedron4,
                         &tetrahedron10,
                         &prism6,
                         &prism15,
                         &pyramid5,
                         &pyramid13});
    if (is("[A-Z]*(?:2D|AX|PEG?|PS)") && n > 0)
      return with_nodes(n, {&quad4, &quad8, &quad9, &triangle3, &triangle6});
    return nullptr;
  }

  const ElementType *
  abaqus_element_with_more_nodes(const std::string &name,
                                 const ElementType &named,
                                 const std::size_t  n_nodes,
                                 const bool         is_from_gmsh)
  {
    using namespace element_types;
    static const ElementType prism18{
      Shape::prism, "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25 0134 1245 0235"};

    if (has_optional_nodes(name) && n_nodes == prism18.n_nodes)
      return &prism18;
    if (&named == &prism6 && n_nodes == gmsh_prism18.n_nodes)
      return &gmsh_prism18;
    if (&named == &pyramid5 && n_nodes == gmsh_pyramid14.n_nodes)
      return &gmsh_pyramid14;
    if (&named == &pyramid5 && n_nodes == gmsh_pyramid13.n_nodes &&
        is_from_gmsh)
      return &gmsh_pyramid13;

    // A cell of second order has at most one node for each of its parts.
    const bool is_above_second_order =
      is_from_gmsh && n_nodes > named.shape->parts.size();
    return is_above_second_order ? nullptr : &named;
  }

  bool
  has_optional_nodes(const std::string &name)
  {
    return name.rfind("C3D15V", 0) == 0;
  }

  std::optional<long>
  gmsh_number(const std::string &name, const std::string &prefix)
  {
    for (const char *entity : {"Line", "Surface", "Volume"})
      if (const std::string start = prefix + entity;
          name.compare(0, start.size(), start) == 0)
        return parse_integer(name.substr(start.size()));
    return {};
  }

  std::optional<unsigned int>
  abaqus_face(const std::string &label, const ElementType &type)
  {
    // The vertices of each face, by ElementShape::Kind.
    static const std::array<std::vector<const char *>, 8> faces = {
      {{},
       {},
       {"01", "12", "20"},
       {"01", "13", "32", "20"},
       {"012", "013", "123", "023"},
       {"0123", "014", "124", "234", "034"},
       {"012", "345", "0134", "1245", "0235"},
       {"0123", "4567", "0145", "1357", "2367", "0246"}}};
    const auto &sides = faces[type.shape->kind];

    // Shells have edges E1 to E4.
    if (label.size() != 2 || (label[0] != 'S' && label[0] != 'E'))
      return {};
    const unsigned int side = label[1] - '1';
    if (side >= sides.size())
      return {};
    return type.face(sides[side]);
  }
} // namespace monofsi::readers
