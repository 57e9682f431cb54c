#include <monofsi/base/errors.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/readers/scanner.h>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace monofsi
{
  namespace
  {
    bool
    is_blank(const char c)
    {
      return c == ' ' || (c >= '\t' && c <= '\r');
    }

    template <typename Number>
    std::optional<Number>
    parse(std::string_view word)
    {
      if (word.size() > 1 && word[0] == '+' && word[1] != '-')
        word.remove_prefix(1);
      Number      value = 0;
      const char *last  = word.data() + word.size();

      const auto [stop, error] = std::from_chars(word.data(), last, value);
      if (error != std::errc() || stop != last)
        return {};
      return value;
    }
  } // namespace

  std::optional<long>
  parse_integer(const std::string_view word)
  {
    return parse<long>(word);
  }

  std::string
  excerpt(const std::string_view text)
  {
    constexpr std::size_t length = 40;

    std::string start(text.substr(0, length));
    for (char &c : start)
      if (c < ' ' || c > '~')
        c = '?';
    return "'" + start + (text.size() > length ? "...'" : "'");
  }

  Scanner::Scanner(const std::string_view text, const char *file)
    : text(text)
    , file(file)
    , end(text.size())
  {}

  bool
  Scanner::at_end()
  {
    while (position < end && is_blank(text[position]))
      ++position;
    return position == end;
  }

  std::string_view
  Scanner::peek()
  {
    if (at_end())
      return {};
    std::size_t stop = position;
    while (stop < end && !is_blank(text[stop]))
      ++stop;
    return text.substr(position, stop - position);
  }

  std::string_view
  Scanner::word(const char *what)
  {
    const std::string_view next = peek();
    if (next.empty())
      fail_expecting(what, next);
    position += next.size();
    return next;
  }

  void
  Scanner::expect(const std::string &expected)
  {
    const std::string_view next = word(expected.c_str());
    if (!same_name(next, expected))
      fail_expecting(expected.c_str(), next);
  }

  long
  Scanner::integer(const char *what)
  {
    const std::string_view    next  = word(what);
    const std::optional<long> value = parse_integer(next);
    if (!value)
      fail_expecting(what, next);
    return *value;
  }

  std::size_t
  Scanner::count(const char *what)
  {
    const long value = integer(what);
    if (value < 0)
      fail_expecting(what, std::to_string(value));
    if (std::size_t(value) > text.size())
      fail(fmt::format("{} is {}, but the file has only {} bytes. It is cut "
                       "short or damaged: export or copy it again.",
                       what,
                       value,
                       text.size()));
    return value;
  }

  double
  Scanner::real(const char *what)
  {
    const std::string_view next  = word(what);
    std::optional<double>  value = parse<double>(next);
    if (const std::size_t d = value ? next.npos : next.find_first_of("Dd");
        d != next.npos)
      value = parse<double>(std::string(next).replace(d, 1, "e"));
    if (!value || !std::isfinite(*value))
      fail_expecting(what, next);
    return *value;
  }

  Scanner
  Scanner::split_at(const char delimiter)
  {
    Scanner part = *this;
    part.end     = std::min(text.substr(0, end).find(delimiter, position), end);
    position     = std::min(part.end + 1, end);
    return part;
  }

  std::string_view
  Scanner::rest_of_line()
  {
    const Scanner rest = split_at('\n');
    return trim(text.substr(rest.position, rest.end - rest.position));
  }

  Scanner
  Scanner::line(const char *what)
  {
    if (at_end())
      fail_expecting(what, {});
    return split_at('\n');
  }

  Scanner
  Scanner::field()
  {
    return split_at(',');
  }

  void
  Scanner::expect_end()
  {
    if (!at_end())
      fail_expecting("the end of the line", peek());
  }

  std::size_t
  Scanner::column() const
  {
    return position - (text.substr(0, position).rfind('\n') + 1);
  }

  std::string_view
  Scanner::bytes(const std::size_t n, const char *what)
  {
    binary = true;
    if (n > end - position)
      {
        position = end;
        fail_expecting(what, {});
      }
    position += n;
    return text.substr(position - n, n);
  }

  std::string_view
  Scanner::skip_past(const std::string &marker)
  {
    const std::size_t start = position;
    position                = std::min(text.find(marker, position), end);
    if (position == end)
      fail_expecting(excerpt(marker).c_str(), {});
    const std::string_view skipped = text.substr(start, position - start);
    position += marker.size();
    return skipped;
  }

  void
  Scanner::fail(const std::string &message) const
  {
    // At the very end, the last line is meant and not the one after it.
    const std::string_view before =
      text.substr(0, std::min(position, text.size() - 1));
    const std::size_t line = 1 + std::count(before.begin(), before.end(), '\n');
    throw InputError(binary ?
                       fmt::format("{}, byte {}: ", file, position) + message :
                       fmt::format("{}:{}: ", file, line) + message);
  }

  void
  Scanner::fail_expecting(const char *what, const std::string_view found) const
  {
    if (position == text.size())
      fail(
        fmt::format("the file ends where {} should be. It is cut short: export "
                    "or copy it again.",
                    what));
    if (found.empty())
      fail(fmt::format("the line ends where {} should be.", what));

    const bool decimal_comma =
      found.find(',') != found.npos &&
      found.find_first_not_of("0123456789,+-eEdD") == found.npos;
    fail(fmt::format("expected {}, but found {}.{}",
                     what,
                     excerpt(found),
                     decimal_comma ? " Write numbers with a decimal point, and "
                                     "with blanks between them." :
                                     ""));
  }
} // namespace monofsi
