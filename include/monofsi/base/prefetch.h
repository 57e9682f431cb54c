#pragma once

#include <cstddef>

namespace monofsi
{
  struct MemoryRange
  {
    const void *start = nullptr;
    std::size_t bytes = 0;
  };

  /// Asks the processor to load some memory into its second cache, without
  /// waiting for it.
  [[gnu::always_inline]] inline void
  prefetch(const MemoryRange &range)
  {
    constexpr std::size_t cache_line = 64;
    for (std::size_t k = 0; k < range.bytes; k += cache_line)
      __builtin_prefetch(static_cast<const char *>(range.start) + k, 0, 2);
  }
} // namespace monofsi
