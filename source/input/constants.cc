#include <monofsi/base/errors.h>
#include <monofsi/input/constants.h>
#include <monofsi/input/expression.h>
#include <monofsi/input/input_limits.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  namespace
  {
    bool
    spells_non_finite(const std::string &text)
    {
      const std::string word =
        name_key(text.substr(text.find_first_of("+-") == 0 ? 1 : 0));
      return word == "nan" || word == "inf" || word == "infinity";
    }

    /// Why a constant cannot have this name; empty if it can.
    std::string
    fault_of_name(const std::string &name)
    {
      if (name.empty() || identifier_length(name) != name.size() ||
          name.size() > input_limits::constant_name_length)
        return fmt::format("use at most {} of the letters a to z and A to Z, "
                           "digits and '_', and no digit first.",
                           input_limits::constant_name_length);

      // A constant may hide a name of the moved point, since files that are
      // older than those names must keep their meaning.
      const auto &variables = Expression::variable_names;
      const auto variable = std::find(variables.begin(), variables.end(), name);
      if ((variable != variables.end() &&
           !Expression::moved[variable - variables.begin()]) ||
          Expression::functions().count(name) > 0 || same_name(name, "pi") ||
          same_name(name, "free") || spells_non_finite(name))
        return "formulas reserve that name. Choose another.";
      return "";
    }
  } // namespace

  void
  Constants::define(const std::string_view list, const std::string &where)
  {
    ++n_lists;
    const std::string text = plain_punctuation(unquote(list));
    for (const std::string_view item : split_outer(text, ",;"))
      {
        if (item.empty())
          continue;
        const std::size_t equals = item.find('=');
        if (equals == std::string_view::npos)
          throw InputError(where + ": " + in_quotes(item) +
                           " is not of the form 'name = value'. " +
                           (may_have_decimal_comma(text) ?
                              decimal_comma_advice :
                              "An example is 'U = 0.2, H = 0.41'."));

        const std::string name(trim(item.substr(0, equals)));
        if (const std::string fault = fault_of_name(name); !fault.empty())
          throw InputError(fmt::format("{}: a constant cannot be named {}: {}",
                                       where,
                                       in_quotes(name),
                                       fault));

        Constant &constant = constants[name];
        if (constant.last_list == n_lists)
          throw InputError(where + ": " + in_quotes(name) +
                           " stands twice in this list. Remove one.");
        if (constant.first_list == 0)
          {
            constant.first_list = n_lists;
            ordered_names.push_back(name);
          }
        constant.last_list = n_lists;
        constant.formula   = trim(item.substr(equals + 1));
        constant.where     = where;

        if (constants.size() > input_limits::constants)
          throw InputError(fmt::format(
            "{}: the limit is {} constants.", where, input_limits::constants));
      }
  }

  void
  Constants::evaluate()
  {
    for (const std::string &name : ordered_names)
      value_of(name, constants.at(name));
  }

  std::optional<double>
  Constants::find(const std::string &name)
  {
    const auto found = constants.find(name);
    if (found == constants.end())
      return std::nullopt;
    found->second.used = true;
    return value_of(name, found->second);
  }

  double
  Constants::value_of(const std::string &name, Constant &constant)
  {
    if (!constant.value)
      try
        {
          if (constant.begun)
            throw BadValue(
              "it depends on itself. Give it a value that does not.");
          constant.begun = true;
          constant.value =
            evaluate_number(constant.formula, *this, &constant.definition);
          if (!std::isfinite(*constant.value))
            throw BadValue(in_quotes(constant.formula) +
                           " is not a finite number.");
        }
      catch (const BadValue &fault)
        {
          throw InputError(constant.where + ": in " + in_quotes(name) + ", " +
                           fault.what());
        }
    return *constant.value;
  }

  const std::vector<std::string> &
  Constants::names() const
  {
    return ordered_names;
  }

  void
  Constants::check_overrides() const
  {
    for (const auto &[name, late] : constants)
      if (!late.used && late.first_list > 1)
        for (const auto &[other, early] : constants)
          if (early.used && early.last_list < late.first_list &&
              (same_name(name, other) || is_typo(name, other)))
            throw InputError(
              fmt::format("{}: nothing uses the new constant '{}'. "
                          "Did you mean '{}'? If not, remove it.",
                          late.where,
                          name,
                          other));
  }

  std::vector<std::string>
  Constants::unused() const
  {
    std::vector<std::string> result;
    for (const std::string &name : ordered_names)
      if (!constants.at(name).used)
        result.push_back(name);
    return result;
  }

  double
  Constants::value(const std::string &name) const
  {
    return constants.at(name).value.value();
  }

  std::shared_ptr<const SymbolicExpression>
  Constants::definition(const std::string &name) const
  {
    const auto found = constants.find(name);
    return found == constants.end() ? nullptr : found->second.definition;
  }

  std::string
  Constants::as_list(const bool keeps_formulas) const
  {
    std::vector<std::string> items;
    items.reserve(ordered_names.size());
    for (const std::string &name : ordered_names)
      items.push_back(name + " = " +
                      (keeps_formulas ? constants.at(name).formula :
                                        exact_text(value(name))));
    return join(items, ", ");
  }

  double
  evaluate_number(const std::string_view                     text,
                  Constants                                 &constants,
                  std::shared_ptr<const SymbolicExpression> *definition)
  {
    const std::string plain = plain_punctuation(unquote(text));
    if (const auto number = parse_number(plain))
      return *number;
    if (trim(plain).empty())
      throw BadValue("the value is empty. Give a number.");

    // Spelt out, they would be taken for constants that nobody has defined.
    if (spells_non_finite(plain))
      return std::nan("");
    const Expression expression(plain, plain, constants, {});
    if (definition != nullptr)
      *definition = expression.symbolic();
    return expression.value();
  }
} // namespace monofsi
