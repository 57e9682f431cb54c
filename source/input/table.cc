#include <monofsi/base/errors.h>
#include <monofsi/input/input_limits.h>
#include <monofsi/input/table.h>
#include <monofsi/input/text_files.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  Table::Table(const std::filesystem::path &path,
               const std::optional<double>  period)
    : Table(read_bytes(path, "table", input_limits::table_bytes),
            path.string(),
            period)
  {}

  Table::Table(std::string                 bytes,
               const std::string          &name,
               const std::optional<double> period)
    : rows(read_table_rows(decode_text(std::move(bytes)), name))
    , period(period)
  {
    if (!period)
      return;

    // 0.9 - 0.1 exceeds 0.8 by a rounding error.
    const TableRow first = rows.front();
    const double   last  = rows.back().time;
    if (last - first.time > *period * (1 + 1e-9))
      throw InputError(fmt::format(
        "{}: its times run from {:.12g} to {:.12g}, which is longer "
        "than the Period of {:.12g}. Keep one period of the "
        "table, or raise the Period.",
        name,
        first.time,
        last,
        *period));
    if (first.time + *period > last)
      rows.push_back({first.time + *period, first.value});
  }

  double
  Table::value(double t) const
  {
    if (period)
      t -= *period * std::floor((t - rows.front().time) / *period);

    const auto after = std::upper_bound(
      rows.begin(), rows.end(), t, [](const double time, const TableRow &row) {
        return time < row.time;
      });
    if (after == rows.begin())
      return rows.front().value;
    if (after == rows.end())
      return rows.back().value;

    const TableRow &a = after[-1], &b = *after;
    return a.value + (t - a.time) / (b.time - a.time) * (b.value - a.value);
  }
} // namespace monofsi
