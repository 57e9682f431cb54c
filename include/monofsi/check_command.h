#pragma once

#include <monofsi/case.h>

// What --check does.
namespace monofsi
{
  /// All checks and a full report, with the tags in `mesh.vtu`.
  void
  check_case(const Case &input, const std::filesystem::path &directory);

  /// The same for a mesh alone, and a parameter file to start from. Both obey
  /// the @p overrides, which are those of `--set`.
  void
  check_mesh(const std::filesystem::path    &file,
             const std::vector<std::string> &overrides,
             const std::filesystem::path    &directory);
} // namespace monofsi
