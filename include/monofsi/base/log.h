#pragma once

#include <filesystem>
#include <string>
#include <vector>

/// The console, and the file that keeps what it showed.
namespace monofsi::logging
{
  /// Ranks other than the first call this once.
  void
  silence();

  /// Appends to a file all lines so far and from now on.
  void
  copy_to(const std::filesystem::path &file);

  void
  line(const std::string &text = "");

  /// For what is legal but almost surely not meant. Each text goes once to
  /// standard error and to the file.
  void
  warning(const std::string &text);

  /// All warnings so far, on the first rank.
  const std::vector<std::string> &
  warnings();

  /// The message that ends a run, on standard error.
  void
  error(const std::string &text);

  /// A line that the next one replaces on a terminal. In a batch log it is a
  /// plain line, as it is in the file; @p bar is left out of both.
  void
  progress(const std::string &text, const std::string &bar);
} // namespace monofsi::logging
