#pragma once

#include <cstddef>

/// Far above any real case. They turn a wrong file into a quick message.
namespace monofsi::input_limits
{
  /// Of a parameter file, together with all that it includes.
  inline constexpr std::size_t parameter_bytes = 4 << 20;
  inline constexpr std::size_t included_files  = 1000;

  inline constexpr std::size_t include_depth    = 32;
  inline constexpr std::size_t subsection_depth = 16;

  /// Bytes in a parameter's name, or in a subsection's with its label.
  inline constexpr std::size_t name_length = 1000;
  inline constexpr std::size_t path_length = 4096;

  /// muParser takes quadratic time, and has limits of its own.
  inline constexpr std::size_t formula_length       = 10000;
  inline constexpr std::size_t constant_name_length = 64;
  inline constexpr std::size_t constants            = 1000;

  inline constexpr std::size_t table_bytes       = 64 << 20;
  inline constexpr std::size_t table_line_length = 10000;
} // namespace monofsi::input_limits
