#pragma once

#include <monofsi/mesh/element_shape.h>

#include <functional>

namespace monofsi
{
  /// An element of a mesh file, or a piece of one.
  struct Piece
  {
    const ElementShape *shape;

    /// Its corners, as vertices of the mesh.
    std::array<unsigned int, max_vertices> corners;

    ElementShape::Nodes nodes;

    /// For each face, the element's face that it is part of, or -1.
    std::array<signed char, max_faces> element_faces;

    /// The file's data at the nodes. They are divided as positions are, so each
    /// value is kept as the first entry of one.
    std::vector<ElementShape::Nodes> data = {};
  };

  /// Cuts an element into triangles or tetrahedra, with no new vertex. Each
  /// four-sided face is cut from its lowest vertex, so that neighbours agree.
  /// The cuts are as straight as the edges allow, so a warped face becomes two
  /// flat triangles. If we @p keep_warp, they pass through the element's own
  /// nodes instead.
  std::vector<Piece>
  cut_into_simplices(const Piece &whole, bool keep_warp);

  /// Gives the vertex in the middle of a part of the piece that is being split.
  using VertexAt = std::function<unsigned int(ElementShape::VertexSet)>;

  /// Splits anything but a pyramid into one quadrilateral or hexahedron for
  /// each of its corners. They have the same curved shape as the whole.
  std::vector<Piece>
  split_into_cubes(const Piece &whole, const VertexAt &vertex_at);
} // namespace monofsi
