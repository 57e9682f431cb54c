#pragma once

#include <monofsi/mesh/element_shape.h>
#include <monofsi/mesh/readers/raw_mesh.h>

namespace monofsi
{
  /// Finds one of a file's sets of data for each of its elements.
  class ElementData
  {
  public:
    /// A file may list a cell several times. @p original has the position of
    /// the first mention for each element, and any other number for one that is
    /// no cell.
    ElementData(const RawMesh                   &raw,
                const RawMesh::Data             &data,
                const std::vector<unsigned int> &original);

    /// The file's value at each node of the element's shape. It is no number
    /// at a node for which the file has none.
    std::vector<double>
    at_nodes_of(const RawMesh::Element &element) const;

    /// Interpolates the missing ones of those values, and returns all in the
    /// form of Piece::data.
    static ElementShape::Nodes
    complete(const ElementShape &shape, const std::vector<double> &values);

    /// Whether some element has more values than nodes, as data of a higher
    /// order than the mesh have. The values at its own nodes come first.
    bool has_surplus_values = false;

  private:
    const RawMesh &raw;
    const bool     is_by_node;
    const IdMap    node_index;

    /// By position in the nodes of `raw`, or else in its `element_nodes`.
    std::vector<double> values;
  };
} // namespace monofsi
