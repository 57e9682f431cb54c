#include <monofsi/base/errors.h>
#include <monofsi/input/constants.h>
#include <monofsi/input/formula_data.h>
#include <monofsi/input/names.h>
#include <monofsi/input/table.h>
#include <monofsi/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  bool
  Formula::Data::uses(const Expression::Variables variables) const
  {
    return std::any_of(components.begin(),
                       components.end(),
                       [&](const Expression &e) { return e.uses(variables); });
  }

  Expression::Arguments
  Formula::Data::arguments(const Coordinates &x,
                           const Coordinates &moved,
                           const double       t,
                           const unsigned int component) const
  {
    const double tabulated =
      components[component].uses(Expression::table) ? table->value(t) : 0;
    return {x[0], x[1], x[2], t, tabulated, moved[0], moved[1], moved[2]};
  }

  double
  Formula::Data::value(const Coordinates &x,
                       const Coordinates &moved,
                       const double       t,
                       const unsigned int component,
                       const DataAtPoint &mesh_data) const
  {
    if (component >= components.size())
      return 0;

    const double result =
      components[component].value(arguments(x, moved, t, component), mesh_data);
    if (!std::isfinite(result))
      throw InputError(
        fmt::format("{}: the formula is not finite at ({:g}, {:g}, {:g}), "
                    "t = {:g}. Look for a division by zero, or a root "
                    "or logarithm of a negative number.",
                    where,
                    x[0],
                    x[1],
                    x[2],
                    t));
    return result;
  }

  Formula::Formula(const std::string_view text,
                   const unsigned int     n_components,
                   Constants             &constants,
                   const FormulaOptions  &options,
                   const std::string     &where)
  {
    std::string whole = plain_punctuation(unquote(text));
    if (parse_number(whole) == 0.)
      return;

    // The name of a vector on the mesh stands for its components.
    if (options.allows_mesh_data && n_components > 1 && whole.size() > 1 &&
        identifier_length(whole) == whole.size() && !constants.find(whole))
      whole = fmt::format("{0}_x; {0}_y; {0}_z", whole);

    Expression::Variables allowed = Expression::space | Expression::time;
    if (options.table)
      allowed |= Expression::table;
    if (options.allows_moved_point)
      allowed |= Expression::moved;
    if (options.allows_mesh_data)
      allowed |= Expression::data;

    const std::vector<std::string_view> parts       = split(whole, ";");
    const auto                          wrong_count = [&] {
      const bool fits_other_dimension =
        n_components > 1 && parts.size() == 5 - n_components;
      return BadValue(
        fmt::format("{} has {} component{}, but {} {} needed, with ';' between "
                                             "components.",
                    in_quotes(whole),
                    parts.size(),
                    parts.size() == 1 ? "" : "s",
                    n_components,
                    n_components == 1 ? "is" : "are") +
        (fits_other_dimension ? dimension_advice(n_components) : ""));
    };

    // In plane strain, a direction in the material may leave the plane.
    if (parts.size() >
        (options.allows_mesh_data && n_components == 2 ? 3 : n_components))
      throw wrong_count();

    Data parsed{{}, {}, options.table, where};
    for (const std::string_view part : parts)
      {
        const bool       free = options.allows_free && same_name(part, "free");
        const Expression component =
          free ? Expression() : Expression(whole, part, constants, allowed);
        if (!component.uses() && !std::isfinite(component.value()))
          throw BadValue(in_quotes(part) + " is not a finite number.");
        parsed.components.push_back(component);
        parsed.is_free.push_back(free);
      }

    // Only now, since a comma in place of a ';' has a better message.
    if (parts.size() < n_components)
      throw wrong_count();
    data = std::make_shared<const Data>(std::move(parsed));
  }

  double
  Formula::value(const Coordinates &x,
                 const double       t,
                 const unsigned int component) const
  {
    return data ? data->value(x, x, t, component) : 0;
  }

  Coordinates
  Formula::vector(const Coordinates &x, const double t) const
  {
    return vector(x, x, t);
  }

  Coordinates
  Formula::vector(const Coordinates &x,
                  const Coordinates &moved,
                  const double       t) const
  {
    Coordinates result{};
    for (unsigned int k = 0; data && k < result.size(); ++k)
      result[k] = data->value(x, moved, t, k);
    return result;
  }

  Coordinates
  Formula::vector_from_data(const Coordinates &x,
                            const DataAtPoint &mesh_data) const
  {
    Coordinates result{};
    for (unsigned int k = 0; data && k < result.size(); ++k)
      result[k] = data->value(x, x, 0, k, mesh_data);
    return result;
  }

  std::vector<std::string>
  Formula::data_names() const
  {
    std::vector<std::string> names;
    for (unsigned int k = 0; data && k < data->components.size(); ++k)
      for (const std::string &name : data->components[k].data_names())
        names.push_back(name);
    return names;
  }

  bool
  Formula::is_free(const unsigned int component) const
  {
    return data && component < data->is_free.size() && data->is_free[component];
  }

  bool
  Formula::depends_on_space() const
  {
    return data &&
           data->uses(Expression::space | Expression::moved | Expression::data);
  }

  bool
  Formula::depends_on_space(const unsigned int component) const
  {
    return data && component < data->components.size() &&
           data->components[component].uses(Expression::space |
                                            Expression::moved);
  }

  bool
  Formula::depends_on_moved_point() const
  {
    return data && data->uses(Expression::moved);
  }

  bool
  Formula::uses_table() const
  {
    return data && data->uses(Expression::table);
  }

  bool
  Formula::depends_on_time() const
  {
    return data && data->uses(Expression::time | Expression::table);
  }

  bool
  Formula::is_zero() const
  {
    return !data || std::all_of(data->components.begin(),
                                data->components.end(),
                                [](const Expression &e) {
                                  return !e.uses() && e.value() == 0;
                                });
  }
} // namespace monofsi
