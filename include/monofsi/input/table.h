#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace monofsi
{
  struct TableRow
  {
    double time;
    double value;
  };

  /// The two or more rows, with increasing times, in text as spreadsheets and
  /// programs save it. An InputError begins with @p name and the line.
  std::vector<TableRow>
  read_table_rows(const std::string &text, const std::string &name);

  /// A function of time given by two columns of a file, linear between rows.
  class Table
  {
  public:
    /// With a @p period the table repeats; without one it keeps its first and
    /// last value outside its times.
    Table(const std::filesystem::path &path, std::optional<double> period);

    /// The same from a file's @p bytes. Messages call it @p name.
    Table(std::string           bytes,
          const std::string    &name,
          std::optional<double> period);

    double
    value(double t) const;

  private:
    std::vector<TableRow> rows;
    std::optional<double> period;
  };
} // namespace monofsi
