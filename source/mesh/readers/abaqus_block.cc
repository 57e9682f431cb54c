#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/readers/abaqus_block.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi::readers
{
  long
  integer_field(Scanner &line, const char *what)
  {
    Scanner    field = line.field();
    const long value = field.integer(what);
    field.expect_end();
    return value;
  }

  std::string_view
  unquote(std::string_view field)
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
    , data(in)
  {
    Scanner line = keyword_line;
    keyword      = line.field().rest_of_line();
    keyword.remove_prefix(std::min<std::size_t>(1, keyword.size()));
    while (true)
      {
        while (!line.at_end())
          {
            const std::string_view field  = line.field().rest_of_line();
            const std::size_t      equals = field.find('=');
            options.emplace_back(field.substr(0, equals),
                                 equals == field.npos ?
                                   "" :
                                   unquote(field.substr(equals + 1)));
          }

        // Options may go on in further lines. No data of a mesh hold a '='.
        if (follows(data) || data.at_end() ||
            Scanner(data).rest_of_line().find('=') == std::string_view::npos)
          break;
        line = data.line("an option");
      }

    for (in = data; !follows(in) && !in.at_end();)
      in.rest_of_line();
  }

  bool
  AbaqusBlock::is(const std::string_view name) const
  {
    return same_name(trim(keyword), name);
  }

  std::optional<std::string>
  AbaqusBlock::option(const std::string_view name) const
  {
    for (const auto &[key, value] : options)
      if (same_name(trim(key), name))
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
    if (follows(data) || data.at_end())
      return {};
    return data.line("data");
  }

  const ElementType &
  AbaqusBlock::element_type() const
  {
    using namespace element_types;

    // clang-format off
    static const ElementType hex27{"hexahedra", 3, 27,
      {0, 2, 8, 6, 18, 20, 26, 24, 1, 5, 7, 3, 19, 23, 25, 21, 9, 11, 17, 15,
       13, 4, 22, 10, 14, 16, 12}};
    // clang-format on

    // A name is a family, the number of nodes, and letters for the mechanics.
    const std::string name = upper_case(required_option("type"));
    const auto        nodes_after =
      [&](std::initializer_list<std::string_view> families) {
        for (const std::string_view family : families)
          if (name.compare(0, family.size(), family) == 0)
            {
              const auto stop =
                name.find_first_not_of("0123456789", family.size());
              if (const auto n = parse_integer(
                    name.substr(family.size(), stop - family.size())))
                return *n;
            }
        return 0L;
      };

    const ElementType *type = nullptr;
    // clang-format off
    if (const long n = nodes_after({"C3D", "DC3D", "AC3D", "EC3D", "FC3D", "SC"}))
      type = with_nodes(n, {&hex8, &hex20, &hex27, &tetrahedron4, &tetrahedron10,
                            &prism6, &prism15, &pyramid5});
    else if (const long n = nodes_after({"CPS", "CPE", "CPEG", "CAX", "C2D", "DC2D",
                                         "AC2D", "S", "DS", "STRI", "M3D", "SFM3D", "R3D"}))
      type = with_nodes(n == 65 ? 6 : n, {&quad4, &quad8, &quad9, &triangle3, &triangle6});
    else if (const long n = nodes_after({"T2D", "T3D", "R2D", "DC1D", "CONN2D", "CONN3D"}))
      type = with_nodes(n, {&line2, &walked_line3});
    else if (const long order = nodes_after({"B2", "B3"}))
      type = order == 2 ? &walked_line3 : &line2;
    else if (name == "MASS" || name == "ROTARYI")
      type = &point;
    // clang-format on

    if (!type)
      fail("elements of type " + excerpt(name) +
           " cannot be used. monofsi needs quadrilaterals or hexahedra, such "
           "as CPE4, CPE8, C3D8 or C3D20.");
    return *type;
  }

  void
  AbaqusBlock::fail(const std::string &message) const
  {
    keyword_line.fail(message);
  }
} // namespace monofsi::readers
