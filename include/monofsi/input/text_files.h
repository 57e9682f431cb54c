#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace monofsi
{
  /// The bytes of a regular file. @p what ("mesh file") names it in the
  /// InputError for one that is missing, unreadable or over @p max_bytes.
  std::string
  read_bytes(const std::filesystem::path &path,
             std::string_view             what,
             std::uintmax_t               max_bytes);

  /// UTF-8 with "\n" line ends, from UTF-8, UTF-16 or Windows-1252, with or
  /// without a byte-order mark, and with any line ends.
  std::string
  decode_text(std::string bytes);
} // namespace monofsi
