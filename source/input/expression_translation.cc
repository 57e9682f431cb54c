#include <monofsi/input/constants.h>
#include <monofsi/input/expression.h>
#include <monofsi/input/input_limits.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

namespace monofsi
{
  namespace
  {
    bool
    is_digit(const char c)
    {
      return c >= '0' && c <= '9';
    }

    /// Goes through an expression token by token.
    class Translator
    {
    public:
      Translator(const std::string_view      whole,
                 const std::string_view      part,
                 Constants                  &constants,
                 const Expression::Variables allowed)
        : whole(whole)
        , rest(part)
        , constants(constants)
        , allowed(allowed)
      {}

      TranslatedExpression
      run()
      {
        while (next_token())
          if (const std::size_t length = identifier_length(rest); length > 0)
            read_name(std::string(take(length)));
          else if (is_digit(rest[0]) || rest[0] == '.')
            read_number();
          else if (rest[0] == '+' || rest[0] == '-')
            read_signs();
          else
            read_symbol();
        result.origins.push_back(position);
        return result;
      }

    private:
      /// The whole expression, or what stands in a pair of parentheses.
      struct Group
      {
        std::string  function;
        unsigned int n_arguments    = 1;
        bool         has_comparison = false;

        /// The position of a comma between two digits.
        std::optional<std::size_t> tight_comma = {};
      };

      [[noreturn]] void
      fail(const std::string &message) const
      {
        fail_in_formula(whole, position, message);
      }

      /// Skips blanks. Returns false at the end.
      bool
      next_token()
      {
        if (!trim(rest).empty())
          rest = trim(rest);
        position = rest.data() - whole.data();
        return !trim(rest).empty();
      }

      std::string_view
      take(const std::size_t length)
      {
        const std::string_view token = rest.substr(0, length);
        rest.remove_prefix(length);
        return token;
      }

      void
      write(const std::string_view text)
      {
        result.text += text;
        result.origins.resize(result.text.size(), position);
      }

      /// Without the blank, muParser would read `2 3` as 23.
      void
      write_operand(const std::string_view text)
      {
        write(text);
        write(" ");
      }

      bool
      follows_operand() const
      {
        return !result.text.empty() &&
               (result.text.back() == ' ' || result.text.back() == ')');
      }

      /// muParser refuses several signs in a row, so they are multiplied out.
      void
      read_signs()
      {
        bool negative = false;
        while (next_token() && (rest[0] == '+' || rest[0] == '-'))
          negative ^= take(1) == "-";

        write(negative ? "-" : follows_operand() ? "+" : "");
      }

      void
      read_number()
      {
        double x = 0;
        const auto [end, error] =
          std::from_chars(rest.data(), rest.data() + rest.size(), x);
        if (error != std::errc())
          fail("this is not a number that the computer can hold.");
        write_operand(take(end - rest.data()));
      }

      void
      read_name(const std::string &name)
      {
        if (Expression::functions().count(name_key(name)) > 0 && is_call())
          {
            write(name_key(name));
            next_token();
            write(take(1));
            groups.push_back({name_key(name)});
            return;
          }
        if (const auto value = constants.find(name))
          return add_constant(name, *value);

        // A letter keeps its case, or an undefined period T would be the time.
        const std::string key = name.size() > 1 ? name_key(name) : name;
        if (key == "pi")
          return add_constant(key, M_PI);

        const auto &variables = Expression::variable_names;
        const auto  found = std::find(variables.begin(), variables.end(), key);
        if (found == variables.end() && follows_operand())
          fail(missing_operator_message(allowed));
        if (found == variables.end() && may_be_data(name))
          {
            result.variables |= Expression::data;
            result.data_names.insert(name);
            return write_operand(name);
          }
        if (found == variables.end())
          refuse_name(name);
        if (!allowed[found - variables.begin()])
          fail(allowed.none() ?
                 "this value is a fixed number, so it cannot use " +
                   in_quotes(name) + "." :
               key == "table" ?
                 "'table' needs a file: set 'Table' in a Boundary." :
                 in_quotes(name) +
                   " is only for a pressure, a traction or a body force.");
        result.variables.set(found - variables.begin());
        write_operand(key);
      }

      /// The mesh is read later, and only then is the name checked.
      bool
      may_be_data(const std::string &name) const
      {
        return (allowed & Expression::data).any() && !is_call() &&
               !same_name(name, "free") &&
               Expression::functions().count(name_key(name)) == 0;
      }

      bool
      is_call() const
      {
        return trim(rest).substr(0, 1) == "(";
      }

      void
      add_constant(const std::string &name, const double value)
      {
        result.constants[name] = value;
        write_operand(name);
      }

      [[noreturn]] void
      refuse_name(const std::string &name)
      {
        if (same_name(name, "free"))
          fail("only a whole component of a displacement can be 'free'.");
        if (Expression::functions().count(name_key(name)) > 0)
          fail("the function " + in_quotes(name) + " needs parentheses.");

        std::vector<std::string> valid;
        if (is_call())
          for (const auto &function : Expression::functions())
            valid.push_back(function.first);
        else
          {
            for (std::size_t i = 0; i < allowed.size(); ++i)
              if (allowed[i] && !Expression::data[i])
                valid.emplace_back(Expression::variable_names[i]);
            valid.emplace_back("pi");
            valid.insert(valid.end(),
                         constants.names().begin(),
                         constants.names().end());
          }
        fail((is_call() ? "there is no function " : "no constant is named ") +
             in_quotes(name) + ". " + suggest(name, valid));
      }

      void
      read_symbol()
      {
        // As the user types them, longer ones first, and as muParser wants
        // them.
        static constexpr std::pair<std::string_view, std::string_view>
          long_ones[] = {{"**", "^"},
                         {"&&", "&&"},
                         {"||", "||"},
                         {"<=", "<="},
                         {">=", ">="},
                         {"==", "=="},
                         {"!=", "!="},
                         {"&", "&&"},
                         {"|", "||"}};

        check_symbol(rest[0]);
        for (const auto &[typed, spelling] : long_ones)
          if (rest.substr(0, typed.size()) == typed)
            {
              take(typed.size());
              return write(spelling);
            }
        if (rest[0] == '=')
          fail("a formula cannot assign. To compare, write '=='.");
        if (std::string_view("<>*/^?:,()").find(rest[0]) ==
            std::string_view::npos)
          fail("this character has no meaning in a formula.");
        write(take(1));
      }

      void
      check_symbol(const char first)
      {
        const auto is_one_of = [&](const std::string_view symbols) {
          return symbols.find(first) != std::string_view::npos;
        };
        if (is_one_of("<>=!") &&
            std::exchange(groups.back().has_comparison, true))
          fail("comparisons cannot be chained. Write a < x & x < b.");
        if (is_one_of("&|?:,"))
          groups.back().has_comparison = false;

        if (first == ',')
          check_comma(groups.back());
        else if (first == '(')
          groups.emplace_back();
        else if (first == ')' && groups.size() > 1)
          close_group();
      }

      void
      check_comma(Group &group)
      {
        const bool tight = position > 0 && is_digit(whole[position - 1]) &&
                           rest.size() > 1 && is_digit(rest[1]);
        if (group.function.empty())
          fail(tight ?
                 "this looks like a decimal comma. " + decimal_comma_advice :
               allowed.any() ? "a ';' separates components, not a comma." :
                               "one number is expected, without a comma.");
        ++group.n_arguments;
        if (tight)
          group.tight_comma = position;
      }

      /// `max(t, 0,5)` would run, with another meaning.
      void
      close_group()
      {
        if (const Group &group = groups.back(); group.tight_comma)
          {
            const unsigned int n = Expression::functions().at(group.function);
            if (group.n_arguments > (n == Expression::any_number ? 2 : n))
              fail_in_formula(
                whole,
                *group.tight_comma,
                "this may be a decimal comma. " + decimal_comma_advice +
                  " Between arguments, put a blank after the comma.");
          }
        groups.pop_back();
      }

      const std::string_view whole;
      std::string_view       rest;
      std::size_t position = 0; ///< Of the present token, in `whole`.
      Constants  &constants;
      const Expression::Variables allowed;
      std::vector<Group>          groups{1};
      TranslatedExpression        result;
    };
  } // namespace

  void
  fail_in_formula(const std::string_view whole,
                  const std::size_t      position,
                  const std::string     &message)
  {
    const std::size_t from = position > 60 ? position - 40 : 0;
    throw BadValue(fmt::format("at position {} of {}: {}",
                               position + 1,
                               in_quotes((from > 0 ? "..." : "") +
                                         std::string(whole.substr(from))),
                               message));
  }

  TranslatedExpression
  translate_expression(const std::string_view      whole,
                       const std::string_view      part,
                       Constants                  &constants,
                       const Expression::Variables allowed)
  {
    if (part.size() > input_limits::formula_length)
      throw BadValue(
        fmt::format("the formula has {} characters; the limit is {}. "
                    "Measured data belong in a Table.",
                    part.size(),
                    input_limits::formula_length));
    return Translator(whole, part, constants, allowed).run();
  }

  std::size_t
  identifier_length(const std::string_view text)
  {
    const auto fits = [](const char c) {
      return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
             is_digit(c);
    };
    if (text.empty() || is_digit(text[0]))
      return 0;
    return std::find_if_not(text.begin(), text.end(), fits) - text.begin();
  }

  bool
  may_have_decimal_comma(const std::string_view text)
  {
    for (std::size_t i = 2; i < text.size(); ++i)
      if (is_digit(text[i - 2]) && text[i - 1] == ',' && is_digit(text[i]))
        return true;
    return false;
  }
} // namespace monofsi
