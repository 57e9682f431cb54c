#include <monofsi/mesh/readers/element_types.h>

#include <sstream>

namespace monofsi
{
  ElementType::ElementType(const ElementShape::Kind  kind,
                           std::vector<unsigned int> numbers)
    : shape(&ElementShape::of(kind))
    , dim(shape->dim)
    , n_nodes(numbers.size())
    , places(std::move(numbers))
  {}

  ElementType::ElementType(const ElementShape::Kind kind,
                           const std::string_view   nodes)
    : ElementType(kind, std::vector<unsigned int>())
  {
    std::istringstream words{std::string(nodes)};
    for (std::string digits; words >> digits; ++n_nodes)
      places.push_back(shape->part_round(ElementShape::set_of(digits)));
  }
} // namespace monofsi
