// From a parameter's text to its value, for each type.

#include <monofsi/input/expression.h>
#include <monofsi/input/names.h>
#include <monofsi/input/parameter_tree.h>
#include <monofsi/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  namespace
  {
    double
    number_in(const Range &range, std::string &text, Constants &constants)
    {
      const double x = evaluate_number(text, constants);
      if (!range.contains(x))
        throw BadValue((std::isfinite(x) ?
                          exact_text(x) + " is out of range" :
                          in_quotes(text) + " is not a finite number") +
                       ". It must be " + range.description() + ".");
      text = exact_text(x);
      return x;
    }

    /// Reads the numbers of one parameter, and notes how they follow from the
    /// constants.
    struct NumberReader
    {
      prm::Node         &node;
      Constants         &constants;
      const std::string &name;
      const std::string  where;

      /// Notes a @p text with ';' between its components, which are known to be
      /// valid numbers.
      void
      note(const prm::Computation::Kind kind,
           const std::string           &text,
           const unsigned int           n_components = 1,
           const Range                 &range        = Range::any()) const
      {
        if (!parse_number(text))
          node.computations[name] = {
            kind, Formula(text, n_components, constants, {}, where), range};
      }

      /// Rewrites the @p text as the plain number.
      double
      read(const Range &range, std::string &text) const
      {
        if (const auto other = node.replacements.find(name_key(name));
            other != node.replacements.end())
          text = exact_text(other->second.value({}, 0));
        const std::string written = text;
        const double      x       = number_in(range, text, constants);
        note(prm::Computation::Kind::number, written, 1, range);
        return x;
      }
    };

    double
    some_number_in(const Range &range)
    {
      for (const double x :
           {1., (range.lower + range.upper) / 2, range.lower + 1})
        if (range.contains(x))
          return x;
      return range.upper - 1;
    }

    unsigned int
    position_in(const std::vector<std::string> &choices,
                const std::string              &text)
    {
      for (unsigned int i = 0; i < choices.size(); ++i)
        if (same_name(choices[i], unquote(text)))
          return i;
      return choices.size();
    }

    std::vector<std::string_view>
    split_coordinates(const std::string_view text)
    {
      // With a semicolon anywhere, a comma can only be a decimal comma.
      const bool  semicolons = text.find(';') != std::string_view::npos;
      const char *separator  = semicolons ? ";" : ",";
      auto        parts      = split_outer(text, separator);
      if (parts.size() == 1 && text.size() > 1 && text[0] == '(' &&
          text.back() == ')')
        parts = split_outer(text.substr(1, text.size() - 2), separator);
      return parts;
    }
  } // namespace

  /// Declares a parameter and gives its value. @p parse takes the user's text
  /// or the default, and rewrites it as the record of the run is to show it.
  template <typename Value, typename Parser>
  Value
  Section::get(const prm::Declaration &declaration,
               const Value            &placeholder,
               const Parser           &parse) const
  {
    const std::string &name     = declaration.name;
    const bool         is_first = !node->declaration(name);
    if (is_first)
      node->declarations.emplace_back(declaration).choice =
        node->present_choice;

    const prm::Setting *setting = node->setting(name);
    if (!setting && !declaration.fallback)
      {
        if (describing())
          return placeholder;
        fail(name,
             fmt::format(
               "this parameter is required. Add 'set {} = ...' ({}){}.",
               name,
               declaration.values,
               node->parent ? (" to 'subsection " + node->title + "'") : ""));
      }

    std::string text = setting ? setting->value : *declaration.fallback;
    if (trim(unquote(text)).empty())
      {
        if (declaration.fallback == "")
          return Value();
        fail(name, "the value is empty. It takes: " + declaration.values + ".");
      }

    try
      {
        Value        value   = parse(text);
        std::string &as_used = node->declaration(name)->as_used;
        // No one text can stand for two different defaults.
        if (!setting && !is_first && as_used != text)
          node->absent_parameters.insert(name_key(name));
        as_used = text;
        return value;
      }
    catch (const BadValue &fault)
      {
        fail(name, fault.what());
      }
  }

  double
  Section::number(const std::string          &name,
                  const std::optional<double> fallback,
                  const Range                &range,
                  const std::string          &help) const
  {
    prm::Declaration declaration{name, help, range.description(), required};
    if (fallback)
      declaration.fallback = exact_text(*fallback);
    return get(declaration, some_number_in(range), [&](std::string &text) {
      return NumberReader{*node, tree->constants, name, where(name)}.read(range,
                                                                          text);
    });
  }

  std::optional<double>
  Section::optional_number(const std::string &name,
                           const Range       &range,
                           const std::string &help) const
  {
    return get({name, help, range.description(), ""},
               std::optional<double>(),
               [&](std::string &text) {
                 return NumberReader{*node, tree->constants, name, where(name)}
                   .read(range, text);
               });
  }

  unsigned int
  Section::integer(const std::string                &name,
                   const std::optional<unsigned int> fallback,
                   const unsigned int                min,
                   const unsigned int                max,
                   const std::string                &help) const
  {
    prm::Declaration declaration{
      name, help, fmt::format("integer from {} to {}", min, max), required};
    if (fallback)
      declaration.fallback = std::to_string(*fallback);

    return get(declaration, min, [&](std::string &text) {
      // 0.3/0.1 is meant to be 3.
      const double x     = evaluate_number(text, tree->constants);
      const double whole = std::round(x);
      if (!Range::between(min, max).contains(whole) ||
          std::abs(x - whole) > 1e-12 * whole)
        throw BadValue(exact_text(x) + " is not allowed. It must be an " +
                       declaration.values + ".");
      NumberReader{*node, tree->constants, name, where(name)}.note(
        prm::Computation::Kind::integer, text);
      const auto value = static_cast<unsigned int>(whole);
      text             = std::to_string(value);
      return value;
    });
  }

  bool
  Section::flag(const std::string &name,
                const bool         fallback,
                const std::string &help) const
  {
    const std::vector<std::string> words = {
      "false", "true", "no", "yes", "off", "on", "0", "1"};
    return get({name, help, "true, false", words[fallback]},
               fallback,
               [&](std::string &text) {
                 const unsigned int i = position_in(words, text);
                 if (i == words.size())
                   throw BadValue(in_quotes(text) +
                                  " is neither 'true' nor 'false'.");
                 text = words[i % 2];
                 return i % 2 == 1;
               });
  }

  unsigned int
  Section::choice(const std::string                &name,
                  const std::optional<std::string> &fallback,
                  const std::vector<std::string>   &choices,
                  const std::string                &help) const
  {
    const unsigned int chosen = get(
      {name, help, join(choices, ", "), fallback}, 0U, [&](std::string &text) {
        const unsigned int i = position_in(choices, text);
        if (i == choices.size())
          throw BadValue(in_quotes(text) + " is not known. " +
                         suggest(text, choices));
        text = choices[i];
        return i;
      });

    if (const prm::Setting *last = node->setting(name))
      {
        const unsigned int layer  = last->place.source->layer;
        std::string        former = fallback.value_or(last->value);
        for (const prm::Setting &setting : node->settings.at(name_key(name)))
          if (setting.place.source->layer < layer)
            former = setting.value;
        if (position_in(choices, former) != chosen)
          node->layer_of_switch = std::max(node->layer_of_switch, layer);
      }
    return chosen;
  }

  std::vector<std::string>
  Section::names(const std::string                &name,
                 const std::optional<std::string> &fallback,
                 const std::string                &help) const
  {
    return get({name, help, "names, with commas", fallback},
               std::vector<std::string>(),
               [&](const std::string &text) {
                 std::vector<std::string> list;
                 for (const std::string_view item : split_outer(text, ","))
                   if (const auto word = trim(unquote(item)); !word.empty())
                     list.emplace_back(word);
                 if (list.empty() && fallback != "")
                   throw BadValue("the list is empty. Give at least one name.");
                 return list;
               });
  }

  Coordinates
  Section::point(const std::string &name,
                 const unsigned int dim,
                 const std::string &help) const
  {
    const auto parse = [&](std::string &text) {
      const auto parts = split_coordinates(unquote(text));
      if (parts.size() != dim)
        throw BadValue(
          fmt::format(
            "a point needs {} coordinates with commas between them, but "
            "{} has {}.{}",
            dim,
            in_quotes(text),
            parts.size(),
            may_have_decimal_comma(text) ? (" " + decimal_comma_advice) : "") +
          (parts.size() == 5 - dim ? dimension_advice(dim) : ""));

      Coordinates              x = {};
      std::vector<std::string> exact(dim), written(dim);
      for (unsigned int d = 0; d < dim; ++d)
        {
          exact[d]   = parts[d];
          written[d] = unquote(parts[d]);
          x.at(d)    = number_in(Range::any(), exact[d], tree->constants);
        }
      NumberReader{*node, tree->constants, name, where(name)}.note(
        prm::Computation::Kind::point, join(written, ";"), dim);
      text = join(exact, ", ");
      return x;
    };
    return get({name, help, "coordinates, with commas", required},
               Coordinates(),
               parse);
  }

  std::filesystem::path
  Section::path(const std::string                &name,
                const std::optional<std::string> &fallback,
                const std::string                &help) const
  {
    const auto parse = [&](std::string &text) {
      const prm::Setting   *setting = node->setting(name);
      std::filesystem::path file    = prm::full_path(prm::resolve_path(
        text, setting ? setting->place.source->directory : ""));
      text                          = file.string();
      if (trim(text) != text)
        text = '"' + text + '"';
      return file;
    };
    return get({name, help, "path", fallback}, std::filesystem::path(), parse);
  }

  Formula
  Section::formula(const std::string                &name,
                   const std::optional<std::string> &fallback,
                   const unsigned int                n_components,
                   const std::string                &help,
                   const FormulaOptions             &options) const
  {
    const char *values =
      n_components == 1 ? "formula" : "formula per component";
    Formula result = get(
      {name, help, values, fallback}, Formula(), [&](const std::string &text) {
        return Formula(
          text, n_components, tree->constants, options, where(name));
      });
    node->computations[name].formula = result;
    const auto other                 = node->replacements.find(name_key(name));
    return other == node->replacements.end() ? result : other->second;
  }
} // namespace monofsi
