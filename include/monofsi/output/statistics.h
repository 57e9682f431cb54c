#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace monofsi
{
  /// `statistics.csv`, and the same numbers in memory. For one rank.
  class Statistics
  {
  public:
    /// Keeps the first @p n_rows rows of the file, which must have these
    /// columns, and drops the rest. With none to keep, starts a new file.
    Statistics(std::filesystem::path           path,
               const std::vector<std::string> &names,
               unsigned int                    n_rows);

    void
    add_row(const std::vector<double> &row);

    /// Leaves only the header.
    void
    remove_rows();

    /// Returns when all rows are on the disk.
    void
    sync() const;

    std::vector<std::vector<double>> columns;

  private:
    const std::filesystem::path path;
    std::uint64_t               size = 0, header_size = 0;
  };

  /// A user's text as one CSV field that no spreadsheet takes for a formula.
  std::string
  csv_field(const std::string &text);
} // namespace monofsi
