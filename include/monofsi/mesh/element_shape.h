#pragma once

#include <monofsi/mesh/unit_cell.h>

#include <bitset>
#include <functional>
#include <string_view>

namespace monofsi
{
  /// The shape of an element in a mesh file. Like a UnitCell, it has a node in
  /// the middle of each of its *parts*, and a part is named by the set of its
  /// vertices. Prisms and pyramids have no unit cell: they must be divided.
  class ElementShape
  {
  public:
    using VertexSet = UnitCell::VertexSet;

    /// Lines, quadrilaterals and hexahedra number their vertices as their unit
    /// cells do. A prism has 0 to 2 at its bottom and 3 to 5 above them. A
    /// pyramid has 0 to 3 round its base.
    enum Kind
    {
      point,
      line,
      triangle,
      quadrilateral,
      tetrahedron,
      pyramid,
      prism,
      hexahedron
    };

    static const ElementShape &
    of(Kind kind);

    static const ElementShape &
    simplex(unsigned int dim)
    {
      return of(dim == 2 ? triangle : tetrahedron);
    }

    static const ElementShape &
    cube(unsigned int dim)
    {
      return of(dim == 2 ? quadrilateral : hexahedron);
    }

    /// The set of the vertices whose numbers are the @p digits.
    static VertexSet
    set_of(std::string_view digits);

    static unsigned int
    size_of(const VertexSet set)
    {
      return std::bitset<max_vertices>(set).count();
    }

    /// The smallest part that has all these vertices.
    unsigned int
    part_round(VertexSet set) const
    {
      return smallest_parts[set];
    }

    /// The face that has all these vertices, or -1.
    int
    face_with(VertexSet set) const;

    unsigned int
    dimension_of(VertexSet part) const;

    /// One position for each part.
    using Nodes = std::array<Vector3, max_nodes<3>>;

    /// Gives the nodes that a file leaves out their place, from the nodes
    /// around them. The vertices must be among those @p given.
    void
    fill(std::bitset<max_nodes<3>> given, Nodes &nodes) const;

    /// How each node moves if the vertices stay, and the middle of the edge
    /// from vertex v to vertex w moves by `bulge(v, w)`.
    Nodes
    bend(const std::function<Vector3(unsigned int, unsigned int)> &bulge) const;

    /// The middle of a part in the shape's own coordinates.
    Vector3
    middle_of(VertexSet part) const;

    /// The image of a point with such coordinates. A pyramid has none.
    Vector3
    position(const Nodes &nodes, const Vector3 &x) const;

    const Kind           kind;
    const char *const    plural; ///< "triangles"
    unsigned int         dim = 3;
    std::vector<Vector3> vertices;

    /// In the order of the unit cell, if there is one.
    std::vector<VertexSet> parts, faces;
    const UnitCell        *unit = nullptr;

    /// The vertices at the ends of each edge.
    std::vector<std::pair<unsigned int, unsigned int>> edges;

  private:
    ElementShape(Kind kind, const char *plural, const UnitCell &unit);

    ElementShape(Kind                                    kind,
                 const char                             *plural,
                 std::vector<Vector3>                    vertices,
                 std::initializer_list<std::string_view> faces);

    void
    index_parts();

    std::array<unsigned char, 1U << max_vertices> smallest_parts{};

    /// By part: see UnitCell::Node::blend.
    std::vector<Stencil> blends;

    /// The parts that are no vertices, by ascending size.
    std::vector<unsigned int> fill_order;
  };
} // namespace monofsi
