#pragma once

#include <monofsi/mesh/readers/scanner.h>

#include <optional>
#include <string>
#include <vector>

namespace monofsi::readers
{
  /// A keyword line of an Abaqus file, such as `*Elset, elset=fluid`, with the
  /// data lines that follow it.
  class AbaqusBlock
  {
  public:
    /// Reads the keyword line that comes next in @p in, and moves past it.
    explicit AbaqusBlock(Scanner &in);

    /// Whether a keyword comes next, after any comments.
    static bool
    follows(Scanner &in);

    /// Takes the data lines that come next in @p in, and moves past them. An
    /// included file may add more.
    void
    add_data(Scanner &in);

    bool
    is(std::string_view name) const;

    /// An option's value, which is empty for one like `generate`.
    std::optional<std::string>
    option(std::string_view name) const;

    std::string
    required_option(const char *name) const;

    /// The next data line, if there is one.
    std::optional<Scanner>
    next_line();

    /// Throws an InputError that begins with the keyword's file and line.
    [[noreturn]] void
    fail(const std::string &message) const;

  private:
    Scanner                                               keyword_line;
    std::string                                           keyword;
    std::vector<std::pair<std::string, std::string_view>> options;

    /// Where the data that have not been read yet begin, in each file.
    std::vector<Scanner> data;
    std::size_t          n_finished = 0;
  };

  /// Reads the next field of a data line, which must be an integer.
  long
  integer_field(Scanner &line, const char *what);

  /// The same for a real number. A blank or missing one is zero.
  double
  real_field(Scanner &line, const char *what);

  /// The text of a field, without any quotes round it.
  std::string_view
  without_quotes(std::string_view field);

  /// Abaqus ignores letter case in names.
  std::string
  upper_case(std::string_view name);
} // namespace monofsi::readers
