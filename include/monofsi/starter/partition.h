#pragma once

#include <monofsi/input/parameters.h>
#include <monofsi/mesh/coarse_mesh.h>

/// Each cell takes exactly one material, and each face of the boundary exactly
/// one condition, but the groups of a mesh may overlap. These functions divide
/// the cells and the faces into parts that a parameter file can name.
namespace monofsi::starter
{
  /// The cells or faces of one `subsection Solid` or `subsection Boundary`, or
  /// some cells of the fluid.
  template <typename Member>
  struct Part
  {
    std::string         name;  ///< From which its role is guessed.
    std::string         label; ///< For its subsection.
    std::string         list;  ///< The value of `Regions` or `Surfaces`.
    std::vector<Member> members;

    /// The user's subsection for this part, if `--set` has one.
    std::optional<Section> section = {};
  };

  template <typename Member>
  struct Partition
  {
    /// First those that the user has listed, and then the others in the order
    /// of the mesh's groups.
    std::vector<Part<Member>> parts;

    /// The names of the groups of which the parts leave nothing.
    std::vector<std::string> covered;
  };

  /// @p own are the subsections that the user's overrides have. If one lists
  /// regions, it gets them whole. Of two other regions that overlap, the one
  /// whose name tells its material stays whole, or else the smaller one.
  Partition<unsigned int>
  partition_cells(const CoarseMesh &mesh, const std::vector<Section> &own);

  /// The same for the faces on the boundary. The smaller surface stays whole.
  Partition<CellFace>
  partition_boundary(const CoarseMesh &mesh, const std::vector<Section> &own);

  /// Whether a @p name holds one of the @p words, in any letter case.
  bool
  mentions(const std::string &name, const std::vector<const char *> &words);

  bool
  is_named_fluid(const std::string &name);

  bool
  is_named_solid(const std::string &name);
} // namespace monofsi::starter
