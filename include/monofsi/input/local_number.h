#pragma once

#include <optional>
#include <string_view>

namespace monofsi
{
  /// A number as a spreadsheet of any country writes it: 1234.5, 1234,5,
  /// 1,234.5, 1.234,5 or 1 234,5.
  struct LocalNumber
  {
    double value;
    char   decimal_mark; ///< '.', ',' or zero.
    bool   ambiguous;    ///< The mark could also separate thousands: 1,234.
  };

  std::optional<LocalNumber>
  parse_local_number(std::string_view cell);
} // namespace monofsi
