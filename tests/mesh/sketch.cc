#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "support.h"

namespace monofsi::test
{
  namespace
  {
    using Element = Sketch::Element;

    std::vector<unsigned int>
    face_of(const Element &cell, const unsigned int face)
    {
      std::vector<unsigned int> vertices;
      for (unsigned int v = 0; v < cell.vertices.size(); ++v)
        if ((v >> face / 2) % 2 == face % 2)
          vertices.push_back(cell.vertices[v]);
      return vertices;
    }

    /// Most formats go round the bottom and then round the top.
    std::string
    node_list(const Sketch  &sketch,
              const Element &element,
              const char    *separator = " ",
              const bool     round     = true)
    {
      std::string text;
      for (unsigned int v = 0; v < element.vertices.size(); ++v)
        {
          const unsigned int node =
            element.vertices[round && v & 2 ? v ^ 1 : v];
          text += separator + std::to_string(sketch.nodes[node].first);
        }
      return text + "\n";
    }

    std::string
    node_lines(const Sketch &sketch, const char *gap, const char *separator)
    {
      std::string text;
      for (const auto &[id, x] : sketch.nodes)
        {
          text += std::to_string(id) + gap;
          for (const double coordinate : x)
            text += fmt::format("{}{:.17g}", separator, coordinate);
          text += "\n";
        }
      return text;
    }

    std::map<long, std::vector<Element>>
    by_group(const Sketch &sketch)
    {
      std::map<long, std::vector<Element>> groups;
      for (const Element &element : sketch.elements)
        groups[element.group].push_back(element);
      return groups;
    }
  } // namespace

  void
  Sketch::add_block(const unsigned int n,
                    const Coordinates &corner,
                    const long         group)
  {
    const unsigned int first = nodes.size(), m = n + 1;
    for (unsigned int k = 0; k < (dim == 3 ? m : 1); ++k)
      for (unsigned int j = 0; j < m; ++j)
        for (unsigned int i = 0; i < m; ++i)
          {
            nodes.emplace_back(
              nodes.size() + 1,
              Coordinates{corner[0] + i, corner[1] + j, corner[2] + k});
            if (std::max({i, j, k}) == n)
              continue;

            Element cell{long(elements.size() + 1), dim, group, {}};
            for (unsigned int v = 0; v < 1U << dim; ++v)
              cell.vertices.push_back(first + i + (v & 1) +
                                      m * (j + (v >> 1 & 1)) +
                                      m * m * (k + (v >> 2)));
            elements.push_back(cell);
          }
  }

  void
  Sketch::tag_plane(const double x, const long group)
  {
    const auto in_plane = [&](const unsigned int node) {
      return nodes[node].second[0] == x;
    };
    for (std::size_t e = 0, n = elements.size(); e < n; ++e)
      for (unsigned int face = 0; face < 2 && elements[e].dim == dim; ++face)
        if (const auto vertices = face_of(elements[e], face);
            std::all_of(vertices.begin(), vertices.end(), in_plane))
          elements.push_back(
            {long(elements.size() + 1), dim - 1, group, vertices});
  }

  std::string
  Sketch::as_gmsh() const
  {
    std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
    text +=
      fmt::format("$Nodes\n{}\n", nodes.size()) + node_lines(*this, "", " ");
    text += fmt::format("$EndNodes\n$Elements\n{}\n", elements.size());
    for (const Element &e : elements)
      text += fmt::format(
                "{} {} 2 {} 1", e.id, std::array{15, 1, 3, 5}[e.dim], e.group) +
              node_list(*this, e);
    return text + "$EndElements\n";
  }

  std::string
  Sketch::as_ucd() const
  {
    const std::array types{"pt", "line", "quad", "hex"};

    std::string text =
      fmt::format("{} {} 0 0 0\n", nodes.size(), elements.size());
    text += node_lines(*this, "", " ");
    for (const Element &e : elements)
      text += fmt::format("{} {} {}", e.id, e.group, types[e.dim]) +
              node_list(*this, e);
    return text;
  }

  std::string
  Sketch::as_abaqus() const
  {
    const std::array types{"MASS", "T2D2", "CPE4H", "C3D8"};

    std::string text = "*Node\n" + node_lines(*this, "", ", ");
    for (const Element &e : elements)
      text += fmt::format("*Element, type={}, elset={}\n{}",
                          types[e.dim],
                          e.group,
                          e.id) +
              node_list(*this, e, ", ");
    return text;
  }

  std::string
  Sketch::as_unv() const
  {
    const std::array types{161, 11, 44, 115};

    std::string text = "-1\n2411\n" + node_lines(*this, " 1 1 11\n", " ");
    text += "-1\n-1\n2412\n";
    for (const Element &e : elements)
      text +=
        fmt::format("{} {} 2 1 7 {}\n", e.id, types[e.dim], e.vertices.size()) +
        (e.dim == 1 ? "0 1 1\n" : "") + node_list(*this, e);
    text += "-1\n-1\n2467\n";
    for (const auto &[group, members] : by_group(*this))
      {
        text += fmt::format("1 0 0 0 0 0 0 {}\n{}\n", members.size(), group);
        for (const Element &e : members)
          text += fmt::format("8 {} 0 0\n", e.id);
      }
    return text + "-1\n";
  }

  std::string
  Sketch::as_gambit() const
  {
    const std::array   sides{4, 2, 1, 3, 5, 6};
    const unsigned int shape = dim == 2 ? 2 : 4;

    std::string text = "CONTROL INFO\nNUMNP\n0 0 0 0 3 3\nENDOFSECTION\n"
                       "NODAL COORDINATES\n" +
                       node_lines(*this, "", " ") +
                       "ENDOFSECTION\nELEMENTS/CELLS\n";
    for (const Element &e : elements)
      if (e.dim == dim)
        text += fmt::format("{} {} {}", e.id, shape, e.vertices.size()) +
                node_list(*this, e, " ", dim == 2);

    for (const auto &[group, members] : by_group(*this))
      {
        std::string  body;
        unsigned int n = 0;
        for (const Element &e : members)
          if (e.dim == dim)
            body += fmt::format("{}\n", e.id);
          else
            for (const Element &cell : elements)
              for (unsigned int f = 0; f < 2 * dim && cell.dim == dim; ++f)
                if (const auto face = face_of(cell, f); std::is_permutation(
                      face.begin(), face.end(), e.vertices.begin()))
                  {
                    body += fmt::format("{} {} {}\n", cell.id, shape, sides[f]);
                    ++n;
                  }
        text += "ENDOFSECTION\n";
        text += n > 0 ?
                  fmt::format("BOUNDARY CONDITIONS\n{} 1 {} 0 6\n", group, n) :
                  fmt::format("ELEMENT GROUP\nGROUP: 1 ELEMENTS: {} MATERIAL: "
                              "2 NFLAGS: 0\n{}\n",
                              members.size(),
                              group);
        text += body;
      }
    return text + "ENDOFSECTION\n";
  }
} // namespace monofsi::test
