// Whatever a table's file holds, reading ends in an InputError or in a function
// that is finite at all times.

#include <monofsi/base/errors.h>
#include <monofsi/input/table.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  const auto period = size % 2 == 0 ? std::optional(2.5) : std::nullopt;
  try
    {
      const monofsi::Table table({data, data + size}, "table", period);
      for (const double t : {-1e9, -1., 0., 0.3, 1., 2.5, 1e9})
        if (!std::isfinite(table.value(t)))
          std::abort();
    }
  catch (const monofsi::InputError &)
    {}
  return 0;
}
