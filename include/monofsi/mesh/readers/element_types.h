#pragma once

#include <initializer_list>
#include <vector>

namespace monofsi
{
  /// A kind of element, with its nodes in the order of some file format.
  struct ElementType
  {
    const char  *plural; ///< "triangles"
    unsigned int dim;
    unsigned int n_nodes;

    /// The number in the UnitCell of each of the file's nodes. Empty for a
    /// shape that is read only to be explained.
    std::vector<unsigned int> places = {};
  };

  /// The orders that several formats share: first the vertices, round the
  /// bottom and round the top, then the edges' nodes likewise, then those
  /// between bottom and top.
  namespace element_types
  {
    // clang-format off
    inline const ElementType
      point{"points", 0, 1, {0}},
      line2{"lines", 1, 2, {0, 2}},
      line3{"lines", 1, 3, {0, 2, 1}},
      quad4{"quadrilaterals", 2, 4, {0, 2, 8, 6}},
      quad8{"quadrilaterals", 2, 8, {0, 2, 8, 6, 1, 5, 7, 3}},
      quad9{"quadrilaterals", 2, 9, {0, 2, 8, 6, 1, 5, 7, 3, 4}},
      hex8 {"hexahedra", 3, 8, {0, 2, 8, 6, 18, 20, 26, 24}},
      hex20{"hexahedra", 3, 20, {0, 2, 8, 6, 18, 20, 26, 24,
                                 1, 5, 7, 3, 19, 23, 25, 21, 9, 11, 17, 15}};

    /// Gmsh sorts the edges by their vertices.
    inline const ElementType
      gmsh_hex20{"hexahedra", 3, 20, {0, 2, 8, 6, 18, 20, 26, 24,
                                      1, 3, 9, 5, 11, 7, 17, 15, 19, 21, 23, 25}},
      gmsh_hex27{"hexahedra", 3, 27, {0, 2, 8, 6, 18, 20, 26, 24,
                                      1, 3, 9, 5, 11, 7, 17, 15, 19, 21, 23, 25,
                                      4, 10, 12, 14, 16, 22, 13}};

    /// Other formats walk along the edges and name each node as they pass it.
    inline const ElementType
      walked_line3{"lines", 1, 3, {0, 1, 2}},
      walked_quad8{"quadrilaterals", 2, 8, {0, 1, 2, 5, 8, 7, 6, 3}},
      walked_quad9{"quadrilaterals", 2, 9, {0, 1, 2, 5, 8, 7, 6, 3, 4}};

    /// Springs, gaps, couplings and the like, with any number of nodes.
    inline const ElementType connector{"connectors", 0, 0};

    inline const ElementType
      triangle3{"triangles", 2, 3},     triangle6{"triangles", 2, 6},
      tetrahedron4{"tetrahedra", 3, 4}, tetrahedron10{"tetrahedra", 3, 10},
      prism6{"prisms", 3, 6},           pyramid5{"pyramids", 3, 5},
      prism15{"prisms", 3, 15},         pyramid13{"pyramids", 3, 13},
      prism18{"prisms", 3, 18},         pyramid14{"pyramids", 3, 14};
    // clang-format on
  } // namespace element_types

  /// The first of @p types that has @p n_nodes nodes, or null.
  inline const ElementType *
  with_nodes(const long                                 n_nodes,
             std::initializer_list<const ElementType *> types)
  {
    for (const ElementType *type : types)
      if (type->n_nodes == n_nodes)
        return type;
    return nullptr;
  }
} // namespace monofsi
