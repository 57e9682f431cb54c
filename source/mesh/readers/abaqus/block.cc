#include <monofsi/input/text.h>
#include <monofsi/mesh/readers/abaqus/block.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi::readers
{
  namespace
  {
    /// In keywords and options, blanks do not count either.
    std::string
    word_key(const std::string_view word)
    {
      return replace_all(replace_all(upper_case(word), " ", ""), "\t", "");
    }
  } // namespace

  long
  integer_field(Scanner &line, const char *what)
  {
    Scanner    field = line.field();
    const long value = field.integer(what);
    field.expect_end();
    return value;
  }

  double
  real_field(Scanner &line, const char *what)
  {
    Scanner      field = line.field();
    const double value = field.at_end() ? 0 : field.real(what);
    field.expect_end();
    return value;
  }

  std::string_view
  without_quotes(std::string_view field)
  {
    field = trim(field);
    if (field.size() >= 2 && field.front() == '"' && field.back() == '"')
      return field.substr(1, field.size() - 2);
    return field;
  }

  std::string
  upper_case(const std::string_view name)
  {
    std::string result(name);
    for (char &c : result)
      if (c >= 'a' && c <= 'z')
        c = char(c - 'a' + 'A');
    return result;
  }

  bool
  AbaqusBlock::follows(Scanner &in)
  {
    while (in.peek().substr(0, 2) == "**")
      in.rest_of_line();
    return in.peek().substr(0, 1) == "*";
  }

  AbaqusBlock::AbaqusBlock(Scanner &in)
    : keyword_line(in.line("a keyword"))
  {
    std::string_view  text  = Scanner(keyword_line).rest_of_line();
    const std::size_t comma = std::min(text.find(','), text.size());
    keyword                 = word_key(text.substr(1, comma - 1));

    for (text.remove_prefix(comma);; text = in.rest_of_line())
      {
        for (const std::string_view field : split_outer(text, ","))
          if (const std::size_t equals = field.find('='); !field.empty())
            options.emplace_back(word_key(field.substr(0, equals)),
                                 equals == field.npos ?
                                   "" :
                                   without_quotes(field.substr(equals + 1)));

        // Options may go on in further lines. No data of a mesh hold a '='.
        if (follows(in) || in.at_end() ||
            Scanner(in).rest_of_line().find('=') == std::string_view::npos)
          break;
      }
  }

  void
  AbaqusBlock::add_data(Scanner &in)
  {
    data.push_back(in);
    while (!follows(in) && !in.at_end())
      in.rest_of_line();
  }

  bool
  AbaqusBlock::is(const std::string_view name) const
  {
    return keyword == word_key(name);
  }

  std::optional<std::string>
  AbaqusBlock::option(const std::string_view name) const
  {
    for (const auto &[key, value] : options)
      if (key == word_key(name))
        return std::string(value);
    return {};
  }

  std::string
  AbaqusBlock::required_option(const char *name) const
  {
    std::string value = option(name).value_or("");
    if (value.empty())
      fail(fmt::format("this keyword needs the option '{}=...'.", name));
    return value;
  }

  std::optional<Scanner>
  AbaqusBlock::next_line()
  {
    for (; n_finished < data.size(); ++n_finished)
      if (Scanner &in = data[n_finished]; !follows(in) && !in.at_end())
        return in.line("data");
    return {};
  }

  void
  AbaqusBlock::fail(const std::string &message) const
  {
    keyword_line.fail(message);
  }
} // namespace monofsi::readers
