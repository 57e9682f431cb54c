#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace monofsi
{
  /// Walks through a mesh file. Each function takes what the caller expects
  /// ("a node number"), to say so if the file holds something else or ends.
  class Scanner
  {
  public:
    /// Both @p text and @p file must outlive the scanner.
    Scanner(std::string_view text, const char *file);

    /// Whether only white space is left.
    bool
    at_end();

    /// The next word, without moving past it. Empty at the end.
    std::string_view
    peek();

    std::string_view
    word(const char *what);

    /// Reads a word that must be @p expected.
    void
    expect(const std::string &expected);

    long
    integer(const char *what);

    /// The number of items that follow, each of at least one byte.
    std::size_t
    count(const char *what);

    /// A finite number, in C's or Fortran's notation.
    double
    real(const char *what);

    /// What is left of the current line, trimmed. Moves to the next one.
    std::string_view
    rest_of_line();

    /// A scanner for the next line that is not blank. Moves past that line.
    Scanner
    line(const char *what);

    /// A scanner for all up to the next comma. Moves past that comma.
    Scanner
    field();

    /// Refuses anything but white space from here on.
    void
    expect_end();

    /// The number of characters before this place on its line.
    std::size_t
    column() const;

    /// The next @p n bytes, as they are.
    std::string_view
    bytes(std::size_t n, const char *what);

    /// Moves past the next occurrence of @p marker, and returns what came
    /// before that.
    std::string_view
    skip_past(const std::string &marker);

    /// Throws an InputError that begins with the file and the current line, or
    /// the current byte once bytes() has been used.
    [[noreturn]] void
    fail(const std::string &message) const;

  private:
    [[noreturn]] void
    fail_expecting(const char *what, std::string_view found) const;

    /// A scanner for all up to the next @p delimiter. Moves past that.
    Scanner
    split_at(char delimiter);

    std::string_view text;
    const char      *file;
    std::size_t      position = 0;
    std::size_t      end;
    bool             binary = false;
  };

  /// The integer that the whole of @p word spells.
  std::optional<long>
  parse_integer(std::string_view word);

  /// The start of @p text between quotes, fit to be printed.
  std::string
  excerpt(std::string_view text);
} // namespace monofsi
