#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Names are compared without regard to letter case or blanks. One that matches
// nothing gets a suggestion.
namespace monofsi
{
  /// In lower case, with single blanks between its words.
  std::string
  name_key(std::string_view name);

  /// Whether two names differ only in letter case and in the amount of space.
  bool
  same_name(std::string_view a, std::string_view b);

  /// Whether @p typed is so like @p name that it cannot be another real name.
  /// This is much stricter than nearest_name().
  bool
  is_typo(std::string_view typed, std::string_view name);

  /// The one of @p valid of which @p name may be a misspelling.
  std::optional<std::string>
  nearest_name(std::string_view name, const std::vector<std::string> &valid);

  /// The end of a message about an unknown name: "Did you mean 'x'?" if one of
  /// @p valid is close to @p name, and otherwise a short list of them.
  std::string
  suggest(std::string_view name, const std::vector<std::string> &valid);
} // namespace monofsi
