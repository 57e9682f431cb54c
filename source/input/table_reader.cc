// Two columns of numbers, however a spreadsheet or a program has saved them.

#include <monofsi/base/errors.h>
#include <monofsi/input/input_limits.h>
#include <monofsi/input/local_number.h>
#include <monofsi/input/names.h>
#include <monofsi/input/table.h>
#include <monofsi/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// The comma is last, because it is a decimal comma if another one fits.
    constexpr std::string_view semicolon = ";", tab = "\t", blanks = " \t",
                               comma = ",";

    struct Cell
    {
      std::string_view text;
      std::size_t      column;
    };

    /// The cells that are not empty. Tabs and blanks may be repeated to align
    /// the text, so they say nothing about a cell's column.
    std::vector<Cell>
    cells_of(const std::string_view line, const std::string_view separator)
    {
      std::vector<Cell> cells;
      std::size_t       column = 0;
      for (const std::string_view piece : split_outer(line, separator))
        {
          if (const auto text = trim(unquote(piece)); !text.empty())
            cells.push_back({text, trim(separator).empty() ? 0 : column});
          ++column;
        }
      return cells;
    }

    /// Any other cell after the time and the value is a remark.
    bool
    looks_numeric(const Cell &cell)
    {
      const std::size_t first = cell.text.find_first_not_of("+-.");
      return first != std::string::npos && cell.text[first] >= '0' &&
             cell.text[first] <= '9';
    }

    /// Whether a header cell is like "Time" or "t [s]".
    bool
    names_time(const Cell &cell)
    {
      const std::string_view word = split(cell.text, "[(").front();
      return word == "t" || same_name(word, "time");
    }

    /// A spreadsheet's #N/A or #DIV/0! is no comment.
    std::string_view
    without_comment(const std::string_view line)
    {
      const std::size_t hash = line.find('#');
      if (hash == std::string::npos)
        return line;
      const std::string_view word = line.substr(hash + 1, 2);
      const bool             is_error =
        word.size() == 2 &&
        word.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/") ==
          std::string::npos;
      return is_error ? line : line.substr(0, hash);
    }

    class TableReader
    {
    public:
      explicit TableReader(std::string name)
        : name(std::move(name))
      {}

      std::vector<TableRow>
      read(std::string_view text)
      {
        for (Line line; !text.empty();)
          {
            ++line.number;
            line.text = text.substr(0, text.find('\n'));
            text.remove_prefix(std::min(line.text.size() + 1, text.size()));

            if (line.text.size() > input_limits::table_line_length)
              fail(
                line,
                fmt::format("the line has {} bytes; the limit is {}. Each time "
                            "and its value take a line of their own.",
                            line.text.size(),
                            input_limits::table_line_length));

            line.text = without_comment(line.text);
            if (line.text.find_first_not_of(" \t;,\"") == std::string::npos)
              continue;
            if (!rows.empty() || begins_data(line))
              read_row(line);
            else
              heading = line;
          }

        check_decimal_marks();
        if (rows.size() < 2)
          throw InputError(
            name + ": " +
            (rows.empty() ? "no row holds" : "only one row holds") +
            " two numbers. A table is a text file, such as CSV, with a time "
            "and a value in each of two or more rows.");
        return std::move(rows);
      }

    private:
      struct Line
      {
        std::string_view text;
        std::size_t      number = 0;
      };

      [[noreturn]] void
      fail(const Line &line, const std::string &message) const
      {
        throw InputError(fmt::format("{}:{}: {}", name, line.number, message));
      }

      /// The first line that begins with two numbers settles the separator.
      bool
      begins_data(const Line &line)
      {
        for (const std::string_view candidate : {semicolon, tab, blanks, comma})
          if (const auto cells = cells_of(line.text, candidate);
              cells.size() >= 2 && parse_local_number(cells[0].text) &&
              parse_local_number(cells[1].text))
            {
              separator = candidate;
              columns   = {cells[0].column, cells[1].column};
              check_heading(cells.size());
              return true;
            }
        return false;
      }

      /// A damaged first row must not pass for a header.
      void
      check_heading(const std::size_t n_columns) const
      {
        auto cells = cells_of(heading.text, separator);
        if (cells.empty() || cells.size() > n_columns)
          return;
        cells.resize(std::min<std::size_t>(cells.size(), 2));
        if (parse_local_number(cells[0].text) ||
            parse_local_number(cells.back().text))
          fail(heading,
               in_quotes(heading.text) +
                 " may be a title or a row with a number missing. Mend the "
                 "row, or put '# ' before the title.");
        if (names_time(cells.back()) && !names_time(cells[0]))
          fail(heading,
               "the time must be the first column. Swap the two columns.");
      }

      void
      read_row(const Line &line)
      {
        // Someone who adds a row by hand cannot tell a tab from blanks.
        const bool lacks_tab =
          separator == tab && trim(line.text).find('\t') == std::string::npos;
        const auto cells = cells_of(line.text, lacks_tab ? blanks : separator);
        if (cells.size() > 2 && parse_local_number(cells[0].text) &&
            std::any_of(cells.begin() + 2, cells.end(), looks_numeric))
          fail(line,
               fmt::format(
                 "{} has {} columns, so it is unclear which are the time "
                 "and the value. Keep only those two.{}",
                 in_quotes(line.text),
                 cells.size(),
                 separator == comma &&
                     line.text.find('.') == std::string::npos ?
                   " If some commas are decimal commas, save the table "
                   "with semicolons between the columns." :
                   ""));
        if (cells.size() < 2 ||
            std::pair(cells[0].column, cells[1].column) != columns)
          fail(line,
               in_quotes(line.text) +
                 " is not a time and a value in the same columns as the first "
                 "row. Mend the row, or put '# ' before it.");

        const TableRow row{number(cells[0], line), number(cells[1], line)};
        if (!rows.empty() && row.time <= rows.back().time)
          {
            // A misread mark would be the cause.
            check_decimal_marks();
            fail(line,
                 fmt::format("the time {:.12g} does not come after {:.12g}. "
                             "Times stand in the "
                             "first column and must increase from row to row.",
                             row.time,
                             rows.back().time));
          }
        rows.push_back(row);
      }

      double
      number(const Cell &cell, const Line &line)
      {
        const auto found = parse_local_number(cell.text);
        if (!found)
          fail(
            line,
            in_quotes(cell.text) +
              " is not a finite number. Mend the row, or put '# ' before it.");
        if (found->decimal_mark)
          {
            Mark &mark = found->decimal_mark == '.' ? point_mark : comma_mark;
            mark.is_decimal |= !found->ambiguous;
            if (found->ambiguous && mark.doubt.number == 0)
              mark.doubt = {cell.text, line.number};
          }
        return found->value;
      }

      /// 1,234 was read as a decimal, which other cells must bear out. So must
      /// they for 1.234 where the table looks as if it has decimal commas.
      void
      check_decimal_marks() const
      {
        const auto check = [&](const Mark &mark, const bool is_sure) {
          if (mark.doubt.number > 0 && !is_sure)
            fail(mark.doubt,
                 in_quotes(mark.doubt.text) +
                   " is ambiguous: its mark may be a decimal mark or separate "
                   "thousands. Save the table without thousands separators, "
                   "or with a number of decimals other than three.");
        };
        check(comma_mark, comma_mark.is_decimal && !point_mark.is_decimal);
        check(point_mark,
              !comma_mark.is_decimal &&
                (point_mark.is_decimal || separator != semicolon));
      }

      /// What the cells so far say about the point or the comma.
      struct Mark
      {
        bool is_decimal = false;
        Line doubt; ///< The first cell that could be read both ways.
      };

      const std::string                   name;
      Line                                heading; ///< The last above the data.
      std::string_view                    separator;
      std::pair<std::size_t, std::size_t> columns;
      Mark                                point_mark, comma_mark;
      std::vector<TableRow>               rows;
    };
  } // namespace

  std::vector<TableRow>
  read_table_rows(const std::string &text, const std::string &name)
  {
    if (text.compare(0, 4, "PK\3\4") == 0 ||
        text.find('\0') != std::string::npos)
      throw InputError(name + ": this is not plain text. If it is a "
                              "spreadsheet, save it as CSV.");
    return TableReader(name).read(plain_punctuation(text));
  }
} // namespace monofsi
