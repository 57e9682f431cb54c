#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace monofsi
{
  std::string_view
  trim(std::string_view text);

  /// The trimmed pieces between the characters in @p separators.
  std::vector<std::string_view>
  split(std::string_view text, std::string_view separators);

  /// The same, but not within parentheses or double quotes.
  std::vector<std::string_view>
  split_outer(std::string_view text, std::string_view separators);

  std::string
  join(const std::vector<std::string> &pieces, std::string_view separator);

  std::string
  replace_all(std::string_view text,
              std::string_view from,
              std::string_view to);

  /// Undoes what word processors do to typed text: gives plain blanks, quotes
  /// and minus signs for their typographic relatives.
  std::string
  plain_punctuation(std::string_view text);

  /// Trimmed, and without a pair of single or double quotes around it.
  std::string_view
  unquote(std::string_view text);

  /// The user's text as a message shows it: in quotes, on one line, and cut
  /// short if it is long.
  std::string
  in_quotes(std::string_view text);

  /// The finite number that the whole of @p text spells, in any locale.
  std::optional<double>
  parse_number(std::string_view text);

  /// The shortest text that reads back as exactly @p x.
  std::string
  exact_text(double x);

} // namespace monofsi
