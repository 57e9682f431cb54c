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

    /// For a simplex that was cut from an element: whether its corners are in
    /// the opposite orientation to the element's.
    bool is_mirrored = false;
  };

  /// How elements are cut into simplices.
  struct CutRule
  {
    /// The cuts are normally as straight as the edges allow, so a warped face
    /// becomes two flat triangles. With this flag they pass through the
    /// element's own nodes instead.
    bool keeps_warp = false;

    /// A rank for each vertex of the mesh, or none if all are equal. An element
    /// and each of its four-sided faces are cut from their vertex of lowest
    /// rank, so neighbours agree on the diagonal of their face. Among equal
    /// ranks the vertex with the lowest number is taken.
    std::vector<long> ranks = {};
  };

  /// Cuts an element into triangles or tetrahedra, with no new vertex.
  std::vector<Piece>
  cut_into_simplices(const Piece &whole, const CutRule &rule);

  /// Gives the vertex in the middle of a part of the piece that is being split.
  using VertexAt = std::function<unsigned int(ElementShape::VertexSet)>;

  /// Splits anything but a pyramid into one quadrilateral or hexahedron for
  /// each of its corners. They have the same curved shape as the whole.
  std::vector<Piece>
  split_into_cubes(const Piece &whole, const VertexAt &vertex_at);
} // namespace monofsi
