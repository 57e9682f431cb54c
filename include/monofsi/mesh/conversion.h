#pragma once

#include <filesystem>
#include <string>

namespace monofsi
{
  /// Whether a mesh is one that only the converter reads: a file, judged by its
  /// first bytes and its name, or a folder of SimVascular.
  bool
  needs_converting(const std::filesystem::path &path);

  /// A whole message, with the command that converts it.
  std::string
  conversion_advice(const std::filesystem::path &path);
} // namespace monofsi
