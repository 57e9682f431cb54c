#pragma once

#include <monofsi/mesh/readers/element_types.h>

#include <optional>
#include <string>

namespace monofsi::readers
{
  /// The type of element that Abaqus or CalculiX gives a name such as C3D8R, in
  /// upper case. It is element_types::connector for springs, gaps and the like,
  /// and null for a name that we do not know.
  ///
  /// F3D4 is a tetrahedron in CalculiX, and a quadrilateral on the wall of a
  /// cavity in Abaqus. @p has_cavities says which to take.
  const ElementType *
  abaqus_element(const std::string &name, bool has_cavities);

  /// The face that a label such as S3 names, by its number in the ElementShape.
  std::optional<unsigned int>
  abaqus_face(const std::string &label, const ElementType &type);
} // namespace monofsi::readers
