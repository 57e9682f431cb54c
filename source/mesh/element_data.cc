#include <monofsi/mesh/element_data.h>

#include <cmath>

namespace monofsi
{
  ElementData::ElementData(const RawMesh                   &raw,
                           const RawMesh::Data             &data,
                           const std::vector<unsigned int> &original)
    : raw(raw)
    , is_by_node(data.place == RawMesh::Data::Place::node)
    , node_index(raw.index_nodes())
    , values(is_by_node ? raw.nodes.size() : raw.element_nodes.size(),
             std::nan(""))
  {
    const IdMap  index = is_by_node ? node_index : raw.index_elements();
    unsigned int n     = 0;
    for (std::size_t i = 0; i < data.values.size(); ++i)
      {
        const auto [id, value]               = data.values[i];
        const std::optional<unsigned int> at = index.find(id);
        n = i > 0 && data.values[i - 1].first == id ? n + 1 : 0;
        if (at && is_by_node)
          values[*at] = value;
        else if (at && original[*at] < original.size())
          {
            const RawMesh::Element &element = raw.elements[original[*at]];
            if (data.place == RawMesh::Data::Place::element)
              std::fill_n(&values[element.first_node],
                          element.type->n_nodes,
                          value);
            else if (n < element.type->n_nodes)
              values[element.first_node + n] = value;
            else
              has_surplus_values = true;
          }
      }
  }

  std::vector<double>
  ElementData::at_nodes_of(const RawMesh::Element &element) const
  {
    std::vector<double> result(element.type->shape->parts.size(), std::nan(""));
    for (unsigned int n = 0; n < element.type->n_nodes; ++n)
      {
        const std::size_t i = element.first_node + n;
        result[element.type->places[n]] =
          values[is_by_node ? *node_index.find(raw.element_nodes[i]) : i];
      }
    return result;
  }

  ElementShape::Nodes
  ElementData::complete(const ElementShape        &shape,
                        const std::vector<double> &values)
  {
    // A curved element may have data at its vertices only.
    ElementShape::Nodes       nodes;
    std::bitset<max_nodes<3>> given;
    for (unsigned int i = 0; i < values.size(); ++i)
      {
        nodes[i][0] = values[i];
        given[i]    = !std::isnan(values[i]);
      }
    shape.fill(given, nodes);
    return nodes;
  }
} // namespace monofsi
