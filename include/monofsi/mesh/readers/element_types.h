#pragma once

#include <monofsi/mesh/element_shape.h>

#include <initializer_list>
#include <vector>

namespace monofsi
{
  /// A kind of element, with its nodes in the order of some file format.
  struct ElementType
  {
    /// Each of the file's nodes is given by its number in the unit cell.
    ElementType(ElementShape::Kind kind, std::vector<unsigned int> places);

    /// Or by the vertices round it, as in "0 1 2 01 12 20".
    ElementType(ElementShape::Kind kind, std::string_view nodes);

    /// The face with these vertices, as in "013".
    unsigned int
    face(const std::string_view digits) const
    {
      return shape->face_with(ElementShape::set_of(digits));
    }

    const ElementShape *shape;
    unsigned int        dim, n_nodes;

    /// The part of the shape in which each of the file's nodes lies.
    std::vector<unsigned int> places;
  };

  /// The orders that several formats share: first the vertices, round the
  /// bottom and round the top, then the edges' nodes likewise, then those
  /// between bottom and top.
  namespace element_types
  {
    using Shape = ElementShape;

    // clang-format off
    inline const ElementType
      point{Shape::point, "0"},
      line2{Shape::line, "0 1"},
      line3{Shape::line, {0, 2, 1}},
      quad4{Shape::quadrilateral, {0, 2, 8, 6}},
      quad8{Shape::quadrilateral, {0, 2, 8, 6, 1, 5, 7, 3}},
      quad9{Shape::quadrilateral, {0, 2, 8, 6, 1, 5, 7, 3, 4}},
      hex8 {Shape::hexahedron, {0, 2, 8, 6, 18, 20, 26, 24}},
      hex20{Shape::hexahedron, {0, 2, 8, 6, 18, 20, 26, 24,
                                 1, 5, 7, 3, 19, 23, 25, 21, 9, 11, 17, 15}};

    /// Gmsh sorts the edges by their vertices.
    inline const ElementType
      gmsh_hex20{Shape::hexahedron, {0, 2, 8, 6, 18, 20, 26, 24,
                                      1, 3, 9, 5, 11, 7, 17, 15, 19, 21, 23, 25}},
      gmsh_hex27{Shape::hexahedron, {0, 2, 8, 6, 18, 20, 26, 24,
                                      1, 3, 9, 5, 11, 7, 17, 15, 19, 21, 23, 25,
                                      4, 10, 12, 14, 16, 22, 13}};

    /// Other formats walk along the edges and name each node as they pass it.
    inline const ElementType
      walked_line3{Shape::line, {0, 1, 2}},
      walked_quad8{Shape::quadrilateral, {0, 1, 2, 5, 8, 7, 6, 3}},
      walked_quad9{Shape::quadrilateral, {0, 1, 2, 5, 8, 7, 6, 3, 4}};

    /// Springs, gaps, couplings and the like, with any number of nodes.
    inline const ElementType connector{Shape::point, ""};

    /// The other shapes, as most formats have them.
    inline const ElementType
      triangle3    {Shape::triangle, "0 1 2"},
      triangle6    {Shape::triangle, "0 1 2 01 12 20"},
      tetrahedron4 {Shape::tetrahedron, "0 1 2 3"},
      tetrahedron10{Shape::tetrahedron, "0 1 2 3 01 12 20 03 13 23"},
      pyramid5     {Shape::pyramid, "0 1 2 3 4"},
      prism6       {Shape::prism, "0 1 2 3 4 5"},
      prism15      {Shape::prism, "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25"},

      walked_triangle6{Shape::triangle, "0 01 1 12 2 20"},
      walked_triangle7{Shape::triangle, "0 01 1 12 2 20 012"},

      gmsh_tetrahedron10{Shape::tetrahedron, "0 1 2 3 01 12 20 03 23 13"},
      gmsh_pyramid13{Shape::pyramid, "0 1 2 3 4 01 03 04 12 14 23 24 34"},
      gmsh_pyramid14{Shape::pyramid, "0 1 2 3 4 01 03 04 12 14 23 24 34 0123"},
      gmsh_prism15{Shape::prism, "0 1 2 3 4 5 01 02 03 12 14 25 34 35 45"},
      gmsh_prism18{Shape::prism, "0 1 2 3 4 5 01 02 03 12 14 25 34 35 45 "
                                 "0134 0235 1245"};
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
