#pragma once

#include <algorithm>
#include <optional>
#include <vector>

namespace monofsi
{
  /// Finds an item's position from the number that the file gives it. Numbers
  /// may come in any order and with any gaps.
  class IdMap
  {
  public:
    template <typename Item>
    explicit IdMap(const std::vector<Item> &items)
    {
      sorted.reserve(items.size());
      for (const Item &item : items)
        sorted.emplace_back(item.id, sorted.size());
      if (!std::is_sorted(sorted.begin(), sorted.end()))
        std::sort(sorted.begin(), sorted.end());
    }

    std::optional<unsigned int>
    find(const long id) const
    {
      if (sorted.empty() || id < sorted.front().first)
        return {};

      // Most files count without gaps, which spares the search.
      const std::size_t guess =
        std::size_t(id) - std::size_t(sorted.front().first);
      if (guess < sorted.size() && sorted[guess].first == id)
        return sorted[guess].second;

      const auto at =
        std::lower_bound(sorted.begin(), sorted.end(), std::pair(id, 0U));
      if (at == sorted.end() || at->first != id)
        return {};
      return at->second;
    }

    /// The numbers from @p first to @p last that some item has, each with that
    /// item's position.
    auto
    between(const long first, const long last) const
    {
      return std::pair(
        std::lower_bound(sorted.begin(), sorted.end(), std::pair(first, 0U)),
        std::upper_bound(sorted.begin(), sorted.end(), std::pair(last, ~0U)));
    }

    /// A number that two items have.
    std::optional<long>
    repeated() const
    {
      for (std::size_t i = 1; i < sorted.size(); ++i)
        if (sorted[i].first == sorted[i - 1].first)
          return sorted[i].first;
      return {};
    }

  private:
    std::vector<std::pair<long, unsigned int>> sorted;
  };
} // namespace monofsi
