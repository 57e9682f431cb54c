#include <monofsi/base/errors.h>
#include <monofsi/base/files.h>
#include <monofsi/output/statistics.h>

#include <fmt/core.h>

#include <fstream>
#include <sstream>

namespace monofsi
{
  std::string
  csv_field(const std::string &text)
  {
    std::string field = text.find_first_of("=+-@\t") == 0 ? "'" : "";
    for (const char c : text)
      field.append(c == '"' ? 2 : 1, c);
    return field.find_first_of(",;\"\t") == std::string::npos ?
             field :
             '"' + field + '"';
  }

  Statistics::Statistics(std::filesystem::path           file,
                         const std::vector<std::string> &names,
                         const unsigned int              n_rows)
    : columns(names.size())
    , path(std::move(file))
  {
    std::string header;
    for (const std::string &name : names)
      header += (header.empty() ? "" : ",") + csv_field(name);
    size = header_size = header.size() + 1;
    if (n_rows == 0)
      {
        replace_file(path, header + '\n');
        return;
      }

    std::ifstream in(path);
    std::string   line;
    if (std::getline(in, line) && line != header)
      throw InputError(
        path.string() +
        " has other columns than this case. Resume with the same probes, "
        "surfaces and quantities, or start a new run from this one with "
        "'Time/Start = checkpoint'.");
    for (unsigned int row = 1; row <= n_rows; ++row)
      {
        const bool         whole = std::getline(in, line) && !in.eof();
        std::istringstream fields(whole ? line : "");
        size += line.size() + 1;
        for (std::vector<double> &column : columns)
          {
            std::string field;
            std::getline(fields, field, ',');
            char        *end   = nullptr;
            const double value = std::strtod(field.c_str(), &end);
            if (end == field.c_str() ||
                (&column == columns.data() && value != row))
              throw InputError(fmt::format(
                "{}:{}: the row of step {} is missing or damaged, but the "
                "checkpoint is of step {}. Restore the file, or start a new "
                "run from this one with 'Time/Start = checkpoint'.",
                path.c_str(),
                row + 1,
                row,
                n_rows));
            column.push_back(value);
          }
      }
    std::filesystem::resize_file(path, size);
  }

  void
  Statistics::add_row(const std::vector<double> &row)
  {
    std::string line;
    for (std::size_t k = 0; k < row.size(); ++k)
      line += fmt::format("{:.15g}{}", row[k], k + 1 < row.size() ? ',' : '\n');

    try
      {
        File(path, File::Mode::update).write(size, line);
      }
    catch (const OutputError &)
      {
        // Half a row would look like a result.
        std::error_code ignored;
        std::filesystem::resize_file(path, size, ignored);
        throw;
      }
    size += line.size();
    for (std::size_t k = 0; k < row.size(); ++k)
      columns[k].push_back(row[k]);
  }

  void
  Statistics::remove_rows()
  {
    size = header_size;
    std::filesystem::resize_file(path, size);
    for (std::vector<double> &column : columns)
      column.clear();
  }

  void
  Statistics::sync() const
  {
    File(path, File::Mode::update).sync();
  }
} // namespace monofsi
