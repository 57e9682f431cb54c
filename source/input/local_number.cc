#include <monofsi/input/local_number.h>
#include <monofsi/input/text.h>

#include <cmath>

namespace monofsi
{
  namespace
  {
    constexpr std::size_t npos = std::string_view::npos;

    /// Whether @p text is digits in groups of three, like 12,345 or 1 234.
    bool
    is_grouped(std::string_view text, const char mark)
    {
      text.remove_prefix(text.find_first_of("+-") == 0 ? 1 : 0);
      if (text.size() < 5 || text.size() % 4 == 0 || text[0] == '0')
        return false;
      for (std::size_t i = 0; i < text.size(); ++i)
        if ((text.size() - i) % 4 == 0 ? text[i] != mark :
                                         text[i] < '0' || text[i] > '9')
          return false;
      return true;
    }
  } // namespace

  std::optional<LocalNumber>
  parse_local_number(const std::string_view cell)
  {
    for (const char decimal : {'.', ','})
      {
        const std::size_t at = cell.find(decimal);
        if (decimal == ',' && (at == 0 || at == cell.size() - 1))
          break;

        std::string whole(cell.substr(0, at));
        bool        grouped = false;
        for (const char mark : {decimal == '.' ? ',' : '.', ' ', '\''})
          // A lone "1,234" is left to be read with a decimal comma.
          if (is_grouped(whole, mark) &&
              (at != npos || mark != ',' ||
               whole.find(mark) != whole.rfind(mark)))
            {
              whole   = replace_all(whole, {&mark, 1}, "");
              grouped = true;
            }
        if (at != npos)
          whole.append(".").append(cell.substr(at + 1));

        // Beyond this size, differences of rows could overflow.
        if (const auto x = parse_number(whole); x && std::abs(*x) < 1e300)
          return LocalNumber{*x,
                             at == npos ? '\0' : decimal,
                             !grouped && is_grouped(cell, decimal)};
      }
    return std::nullopt;
  }
} // namespace monofsi
