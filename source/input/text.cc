#include <monofsi/input/text.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace monofsi
{
  namespace
  {
    bool
    drop_prefix(std::string_view &text, const std::string_view prefix)
    {
      const bool found = text.substr(0, prefix.size()) == prefix;
      text.remove_prefix(found ? prefix.size() : 0);
      return found;
    }

    bool
    drop_suffix(std::string_view &text, const std::string_view suffix)
    {
      const bool found = text.size() >= suffix.size() &&
                         text.substr(text.size() - suffix.size()) == suffix;
      text.remove_suffix(found ? suffix.size() : 0);
      return found;
    }
  } // namespace

  std::string_view
  trim(std::string_view text)
  {
    const auto is_blank = [](const char c) {
      return c == ' ' || (c >= '\t' && c <= '\r');
    };
    // Text that was copied from a web page has no-break spaces.
    do
      {
        while (!text.empty() && is_blank(text.front()))
          text.remove_prefix(1);
        while (!text.empty() && is_blank(text.back()))
          text.remove_suffix(1);
    } while (drop_prefix(text, "\u00a0") || drop_suffix(text, "\u00a0") ||
             drop_prefix(text, "\ufeff"));
    return text;
  }

  std::vector<std::string_view>
  split(std::string_view text, const std::string_view separators)
  {
    std::vector<std::string_view> pieces;
    while (true)
      {
        const std::size_t end = text.find_first_of(separators);
        pieces.push_back(trim(text.substr(0, end)));
        if (end == std::string_view::npos)
          return pieces;
        text.remove_prefix(end + 1);
      }
  }

  std::vector<std::string_view>
  split_outer(const std::string_view text, const std::string_view separators)
  {
    std::vector<std::string_view> pieces;
    std::size_t                   begin  = 0;
    int                           depth  = 0;
    bool                          quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i)
      if (text[i] == '"')
        quoted = !quoted;
      else if (quoted)
        continue;
      else if (text[i] == '(' || text[i] == ')')
        depth += text[i] == '(' ? 1 : -1;
      else if (depth <= 0 && separators.find(text[i]) != std::string_view::npos)
        {
          pieces.push_back(trim(text.substr(begin, i - begin)));
          begin = i + 1;
        }
    pieces.push_back(trim(text.substr(begin)));
    return pieces;
  }

  std::string
  join(const std::vector<std::string> &pieces, const std::string_view separator)
  {
    std::string result;
    for (const std::string &piece : pieces)
      result.append(&piece == pieces.data() ? "" : separator).append(piece);
    return result;
  }

  std::string
  replace_all(std::string_view       text,
              const std::string_view from,
              const std::string_view to)
  {
    std::string result;
    for (std::size_t at = 0; (at = text.find(from)) != std::string_view::npos;)
      {
        result.append(text.substr(0, at)).append(to);
        text.remove_prefix(at + from.size());
      }
    return result.append(text);
  }

  std::string
  plain_punctuation(const std::string_view text)
  {
    static constexpr std::pair<const char *, const char *> replacements[] = {
      {"\u00a0", " "},  // no-break space
      {"\u2009", " "},  // thin space
      {"\u202f", " "},  // narrow no-break space
      {"\u200b", ""},   // zero-width space
      {"\ufeff", ""},   // byte-order mark, where two files were joined
      {"\u2013", "-"},  // en dash
      {"\u2212", "-"},  // minus sign
      {"\u2018", "'"},  //
      {"\u2019", "'"},  //
      {"\u201c", "\""}, //
      {"\u201d", "\""}};

    std::string result(text);
    if (std::any_of(text.begin(), text.end(), [](char c) { return c & 0x80; }))
      for (const auto &[typographic, plain] : replacements)
        result = replace_all(result, typographic, plain);
    return result;
  }

  std::string_view
  unquote(std::string_view text)
  {
    static constexpr std::pair<std::string_view, std::string_view> quotes[] = {
      {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};

    text = trim(text);
    for (const auto &[opening, closing] : quotes)
      if (std::string_view inner = text;
          drop_prefix(inner, opening) && drop_suffix(inner, closing))
        return inner;
    return text;
  }

  std::string
  in_quotes(const std::string_view text)
  {
    // A cut must not fall inside a UTF-8 character.
    std::size_t length = std::min<std::size_t>(text.size(), 70);
    while (length > 0 && length < text.size() && (text[length] & 0xc0) == 0x80)
      --length;

    std::string shown(text.substr(0, length));
    for (char &c : shown)
      if (static_cast<unsigned char>(c) < ' ')
        c = c == '\t' ? ' ' : '?';
    return "'" + shown + (length < text.size() ? "...'" : "'");
  }

  std::optional<double>
  parse_number(std::string_view text)
  {
    text = trim(text);
    if (text.size() > 1 && text[0] == '+' && text[1] != '-')
      text.remove_prefix(1);

    double            x      = 0;
    const char *const end    = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text.data(), end, x);
    if (error != std::errc() || stop != end || !std::isfinite(x))
      return std::nullopt;
    return x;
  }

  std::string
  exact_text(const double x)
  {
    // Left to itself, to_chars() writes 100000 as 1e+05.
    const bool plain = x == 0 || (std::abs(x) >= 1e-4 && std::abs(x) < 1e9);
    char       digits[40];
    const auto style =
      plain ? std::chars_format::fixed : std::chars_format::scientific;
    return {digits, std::to_chars(digits, std::end(digits), x, style).ptr};
  }

} // namespace monofsi
