#pragma once

#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/mesh/element_shape.h>

namespace monofsi
{
  /// Two vertices of a mesh, in ascending order.
  using VertexPair = std::pair<unsigned int, unsigned int>;

  /// Whether the edge with these ends is curved, given its @p middle node.
  bool
  is_curved_edge(const Vector3 &from, const Vector3 &middle, const Vector3 &to);

  /// The elements that smoothing bends, and their edges, numbered.
  class MeshEdges
  {
  public:
    using Edge = VertexPair;

    /// The elements are the mesh's cells. If the file's elements were either
    /// cut or split, they may be those @p undivided elements instead.
    MeshEdges(const CoarseMesh &mesh, bool undivided);

    std::size_t
    size() const
    {
      return edges.size();
    }

    const Edge &
    operator[](const unsigned int e) const
    {
      return edges[e];
    }

    unsigned int
    index(const Edge &edge) const;

    const CoarseMesh::Element &
    element(const unsigned int k) const
    {
      return elements[k];
    }

    /// The nodes of an element before smoothing, relative to its first corner.
    ElementShape::Nodes
    nodes_of(unsigned int k) const;

    /// The edges of an element, in the order of ElementShape::edges.
    const auto &
    of_element(const unsigned int k) const
    {
      return element_edges[k];
    }

    const std::vector<unsigned int> &
    elements_at(const unsigned int e) const
    {
      return edge_elements[e];
    }

    /// The middle of the chord between an edge's ends.
    Vector3
    middle(unsigned int e) const;

    /// The vector from an edge's first end to its second.
    Vector3
    span(unsigned int e) const;

    /// The node in the middle of an edge, before smoothing.
    const Vector3 &
    middle_node(const unsigned int e) const
    {
      return middle_nodes[e];
    }

    /// Whether an edge is curved before smoothing.
    bool
    is_curved(unsigned int e) const;

  private:
    void
    find_middles_in_cells(const ElementShape &cell_shape);

    void
    find_middles_in_split_mesh(const ElementShape &cell_shape);

    const CoarseMesh                &mesh;
    const bool                       has_cells;
    std::vector<CoarseMesh::Element> elements;
    std::vector<Edge>                edges;
    std::vector<Vector3>             middle_nodes;

    std::vector<boost::container::static_vector<unsigned int, 12>>
                                           element_edges;
    std::vector<std::vector<unsigned int>> edge_elements;
  };
} // namespace monofsi
