#pragma once

#include <monofsi/mesh/coarse_mesh.h>

#include <array>
#include <string>
#include <vector>

namespace monofsi::test
{
  /// The bytes of a file in tests/mesh/data.
  std::string
  fixture(const std::string &name);

  /// The names of those files that begin with @p prefix.
  std::vector<std::string>
  fixtures(const std::string &prefix);

  /// Reads @p text as the file "mesh".
  CoarseMesh
  parse(const std::string &text, unsigned int dim = 0);

  /// The message with which @p text is refused, or "accepted".
  std::string
  refusal(const std::string &text, unsigned int dim = 0);

  /// @p text with the first @p from, which must occur, changed to @p to.
  std::string
  replaced(std::string text, const std::string &from, const std::string &to);

  /// What a mesh is, whatever the order of its cells, vertices and groups: the
  /// place and size of each member of each group.
  std::vector<std::string>
  fingerprint(const CoarseMesh &mesh);

  /// The area or volume of all cells.
  double
  total_measure(const CoarseMesh &mesh);

  /// "name: number of members" for each group.
  template <typename Member>
  std::vector<std::string>
  sizes(const std::vector<Group<Member>> &groups)
  {
    std::vector<std::string> list;
    list.reserve(groups.size());
    for (const auto &[name, number, members, aliases] : groups)
      list.push_back(name + ": " + std::to_string(members.size()));
    return list;
  }

  /// Checks that vertices, nodes and neighbours agree with one another.
  void
  expect_consistent(const CoarseMesh &mesh);

  /// A mesh of straight cells that can be changed, and written in any format.
  struct Sketch
  {
    struct Element
    {
      long                      id;
      unsigned int              dim;
      long                      group;
      std::vector<unsigned int> vertices; ///< With x running fastest.
    };

    /// Adds n^dim unit cells with nodes of their own, from this @p corner.
    void
    add_block(unsigned int n, const Coordinates &corner, long group);

    /// Lists each face whose vertices all have this x.
    void
    tag_plane(double x, long group);

    std::string
    as_gmsh() const;

    std::string
    as_ucd() const;

    std::string
    as_abaqus() const;

    std::string
    as_unv() const;

    std::string
    as_gambit() const;

    unsigned int                              dim;
    std::vector<std::pair<long, Coordinates>> nodes    = {};
    std::vector<Element>                      elements = {};
  };
} // namespace monofsi::test
