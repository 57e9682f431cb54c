// How the names that users type are compared, and corrected.

#include <monofsi/input/names.h>
#include <monofsi/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace monofsi
{
  namespace
  {
    /// The fewest insertions, deletions, replacements and swaps of neighbours
    /// that turn @p a into @p b.
    std::size_t
    edit_distance(const std::string &a, const std::string &b)
    {
      std::vector<std::size_t> row(b.size() + 1), last(row), before_last(row);
      std::iota(row.begin(), row.end(), 0);
      for (std::size_t i = 1; i <= a.size(); ++i)
        {
          before_last.swap(last);
          last.swap(row);
          row[0] = i;
          for (std::size_t j = 1; j <= b.size(); ++j)
            {
              row[j] = std::min({last[j] + 1,
                                 row[j - 1] + 1,
                                 last[j - 1] + (a[i - 1] != b[j - 1])});
              if (i > 1 && j > 1 && a[i - 1] == b[j - 2] &&
                  a[i - 2] == b[j - 1])
                row[j] = std::min(row[j], before_last[j - 2] + 1);
            }
        }
      return row.back();
    }

    /// Whether @p part is most of a word or several, as "Poisson" is of
    /// "Poisson ratio".
    bool
    is_part(const std::string &part, const std::string &whole)
    {
      return part.size() >= 4 && whole.find(part) != std::string::npos;
    }
  } // namespace

  std::string
  name_key(const std::string_view name)
  {
    const std::string plain = plain_punctuation(name);
    std::string       key;
    for (const char c : trim(plain))
      {
        // In UTF-8 the accented capitals are 0xc3 and one of these bytes.
        const auto byte     = static_cast<unsigned char>(c);
        const bool accented = !key.empty() && key.back() == '\xc3' &&
                              byte >= 0x80 && byte <= 0x9e && byte != 0x97;
        if ((c >= 'A' && c <= 'Z') || accented)
          key += static_cast<char>(byte + 0x20);
        else if (!trim({&c, 1}).empty())
          key += c;
        else if (key.back() != ' ')
          key += ' ';
      }
    return key;
  }

  bool
  same_name(const std::string_view a, const std::string_view b)
  {
    return a == b || name_key(a) == name_key(b);
  }

  bool
  is_typo(const std::string_view typed, const std::string_view name)
  {
    const auto digits = [](std::string key) {
      const auto other = [](const char c) { return c < '0' || c > '9'; };
      key.erase(std::remove_if(key.begin(), key.end(), other), key.end());
      return key;
    };

    // Numbered names, like "Fiber direction 1" and 2, are alike on purpose.
    const std::string a = name_key(typed), b = name_key(name);
    const std::size_t most = std::min<std::size_t>(b.size() / 4, 2);
    return a.size() <= b.size() + most && digits(a) == digits(b) &&
           edit_distance(a, b) <= most;
  }

  std::optional<std::string>
  nearest_name(const std::string_view          name,
               const std::vector<std::string> &valid)
  {
    // The distance takes quadratic time, and no real name is this long.
    constexpr std::size_t compared = 100;
    const std::string     typed    = name_key(name.substr(0, compared));

    std::optional<std::string> nearest;
    std::size_t                least = std::string::npos;
    for (const std::string &candidate : valid)
      {
        const std::string key      = name_key(candidate.substr(0, compared));
        const std::size_t distance = edit_distance(typed, key);
        const bool close = 3 * distance <= std::max(typed.size(), key.size()) ||
                           is_part(typed, key) || is_part(key, typed);
        if (close && distance < least)
          {
            nearest = candidate;
            least   = distance;
          }
      }
    return nearest;
  }

  std::string
  suggest(const std::string_view name, const std::vector<std::string> &valid)
  {
    if (const auto nearest = nearest_name(name, valid))
      return "Did you mean " + in_quotes(*nearest) + "?";
    if (valid.empty())
      return "There are none to choose from.";

    constexpr std::size_t    most = 15;
    std::vector<std::string> shown;
    for (std::size_t i = 0; i < std::min(valid.size(), most); ++i)
      shown.push_back(in_quotes(valid[i]));
    return "Choose from " + join(shown, ", ") +
           (valid.size() > most ?
              fmt::format(" and {} more.", valid.size() - most) :
              ".");
  }
} // namespace monofsi
