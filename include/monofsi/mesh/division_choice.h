#pragma once

#include <monofsi/base/errors.h>
#include <monofsi/mesh/mesh_builder.h>

#include <optional>

namespace monofsi
{
  /// The file's elements are sound, but no cut into simplices was found that
  /// is.
  class InvalidCut : public InputError
  {
  public:
    using InputError::InputError;
  };

  /// Builds the mesh of a file, and divides its elements in a way that keeps
  /// their quality. @p builder is left with the builder that made the result.
  ///
  /// The *plain* division follows from @p cells and from the numbers of the
  /// elements of each shape. Where it cuts elements into simplices, it may
  /// invert or flatten those of a thin or curved element. Only then do we try
  /// to split the elements into quadrilaterals or hexahedra, or to cut them
  /// along other diagonals. Unless we @p may_improve it, the plain division
  /// stays whenever it is valid.
  CoarseMesh
  divide_and_build(std::optional<MeshBuilder> &builder,
                   const RawMesh              &raw,
                   unsigned int                dim,
                   double                      scale,
                   CellChoice                  cells,
                   bool                        may_improve);
} // namespace monofsi
