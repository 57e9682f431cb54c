#pragma once

#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/mesh/element_shape.h>

namespace monofsi
{
  /// The edges of a mesh, numbered, and the cells round each.
  class MeshEdges
  {
  public:
    /// Two vertices, in ascending order.
    using Edge = std::pair<unsigned int, unsigned int>;

    explicit MeshEdges(const CoarseMesh &mesh);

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

    /// In the order of ElementShape::edges.
    const auto &
    of_cell(const unsigned int cell) const
    {
      return cell_edges[cell];
    }

    const std::vector<unsigned int> &
    cells_at(const unsigned int e) const
    {
      return cells[e];
    }

    /// The middle of the chord, and the vector from its first end to its
    /// second.
    Vector3
    middle(unsigned int e) const;

    Vector3
    span(unsigned int e) const;

    /// Whether the file has curved it.
    bool
    is_curved(const unsigned int e) const
    {
      return curved[e];
    }

    const ElementShape &shape;

  private:
    const CoarseMesh                                              &mesh;
    std::vector<Edge>                                              edges;
    std::vector<boost::container::static_vector<unsigned int, 12>> cell_edges;
    std::vector<std::vector<unsigned int>>                         cells;
    std::vector<bool>                                              curved;
  };

  /// Moves the middle of each edge by its entry of @p bulges, and the faces and
  /// cells with it. Where that would crush a cell, it first finds other bulges
  /// for the edges that are @p free, and then makes the rest smaller. It
  /// returns what they have become. An edge that is curved already stays as it
  /// is.
  std::vector<Vector3>
  bend_edges(CoarseMesh              &mesh,
             const MeshEdges         &edges,
             std::vector<Vector3>     bulges,
             const std::vector<bool> &free);
} // namespace monofsi
