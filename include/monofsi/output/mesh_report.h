#pragma once

#include <monofsi/discretization/domain.h>

namespace monofsi
{
  /// A table of the regions and surfaces with their sizes and, given a
  /// @p domain, their materials and conditions; then the cells' quality.
  std::string
  describe_mesh(const CoarseMesh &mesh, const Domain *domain);

  /// Writes `mesh.vtu`, in which `region` and `surface` hold the table's tags.
  /// Returns a sentence that says so.
  std::string
  write_tags(const CoarseMesh &mesh, const std::filesystem::path &directory);
} // namespace monofsi
