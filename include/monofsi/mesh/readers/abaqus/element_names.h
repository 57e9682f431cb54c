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

  /// The type of an element that lists @p n_nodes nodes, which are more than
  /// the type with its @p name has. Gmsh writes each element for which Abaqus
  /// has no name under that of first order, with all its nodes in Gmsh's order.
  ///
  /// The result is null for an order above 2. It is the @p named type itself if
  /// the further nodes have no known meaning.
  const ElementType *
  abaqus_element_with_more_nodes(const std::string &name,
                                 const ElementType &named,
                                 std::size_t        n_nodes,
                                 bool               is_from_gmsh);

  /// Whether elements with this @p name may list nodes in the middle of their
  /// faces, as the prism C3D15V does.
  bool
  has_optional_nodes(const std::string &name);

  /// The number in a name such as "Surface12", after this @p prefix. Gmsh
  /// names its entities so, and physical groups that have only a number.
  std::optional<long>
  gmsh_number(const std::string &name, const std::string &prefix);

  /// The face that a label such as S3 names, by its number in the ElementShape.
  std::optional<unsigned int>
  abaqus_face(const std::string &label, const ElementType &type);
} // namespace monofsi::readers
