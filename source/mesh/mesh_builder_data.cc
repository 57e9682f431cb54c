// The data of a file, such as a stiffness or a fibre's direction, on each of
// its elements.

#include <monofsi/mesh/mesh_builder.h>

namespace monofsi
{
  std::vector<ElementShape::Nodes>
  MeshBuilder::data_of(const RawMesh::Element &element) const
  {
    std::vector<std::vector<double>> values;
    values.reserve(data.size());
    for (const auto &[source, kept] : data)
      values.push_back(source.at_nodes_of(element));

    for (DirectionData direction : raw.directions)
      {
        // The file may lack some of the names, such as a z component.
        std::vector<std::size_t>         positions;
        std::vector<std::vector<double>> components;
        for (const std::string &name : std::exchange(direction.names, {}))
          for (std::size_t k = 0; k < data.size(); ++k)
            if (const auto found = mesh.data.find(name);
                found != mesh.data.end() && &found->second == data[k].second)
              {
                direction.names.push_back(name);
                positions.push_back(k);
                components.push_back(std::move(values[k]));
              }
        if (!components.empty())
          direction.align(components);
        for (std::size_t k = 0; k < positions.size(); ++k)
          values[positions[k]] = std::move(components[k]);
      }

    std::vector<ElementShape::Nodes> result;
    result.reserve(values.size());
    for (const std::vector<double> &at_nodes : values)
      result.push_back(ElementData::complete(*element.type->shape, at_nodes));
    return result;
  }

  void
  MeshBuilder::finish_data()
  {
    for (const DirectionData &direction : raw.directions)
      mesh.direction_names.insert(direction.names.begin(),
                                  direction.names.end());

    for (const std::string &name : raw.wanted_data)
      if (const std::string stem = name.substr(0, name.size() - 1);
          mesh.dim == 2 && name.size() > 2 &&
          name.substr(name.size() - 2) == "_z" &&
          mesh.data.count(stem + "x") > 0 && mesh.data.count(stem + "y") > 0)
        mesh.data.try_emplace(name, mesh.nodes.size(), 0.);
  }
} // namespace monofsi
