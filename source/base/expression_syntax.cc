#include <monofsi/base/constants.h>
#include <monofsi/base/expression.h>
#include <monofsi/base/input_limits.h>
#include <monofsi/base/text.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace monofsi
{
  namespace
  {
    bool
    is_digit(const char c)
    {
      return c >= '0' && c <= '9';
    }

    /// An expression is operands and operators in turn, within parentheses.
    class SyntaxCheck
    {
    public:
      SyntaxCheck(const std::string_view      whole,
                  const std::string_view      part,
                  Constants                  &constants,
                  const Expression::Variables allowed)
        : whole(whole)
        , rest(part)
        , constants(constants)
        , allowed(allowed)
      {}

      CheckedExpression
      run()
      {
        groups.push_back({rest.data(), ""});
        do
          {
            read_operand();
            while (take(")"))
              close_group();
        } while (read_operator());

        if (groups.size() > 1)
          fail("this '(' is never closed.", groups.back().begin);
        end_argument();
        return result;
      }

    private:
      /// The whole expression, or what stands in a pair of parentheses.
      struct Group
      {
        const char  *begin;
        std::string  function;
        unsigned int n_arguments    = 1;
        unsigned int open_questions = 0; ///< `?` that await their `:`.
        bool         has_comparison = false;
        const char  *tight_comma    = nullptr; ///< One between two digits.
      };

      [[noreturn]] void
      fail(const std::string &message, const char *place = nullptr) const
      {
        const std::size_t at   = (place ? place : token) - whole.data();
        const std::size_t from = at > 60 ? at - 40 : 0;
        throw BadValue(format("at position %zu of %s: %s",
                              at + 1,
                              in_quotes((from > 0 ? "..." : "") +
                                        std::string(whole.substr(from)))
                                .c_str(),
                              message.c_str()));
      }

      /// Moves to the next token, and past it if it is @p symbol.
      bool
      take(const std::string_view symbol)
      {
        rest  = trim(rest);
        token = rest.data();
        if (rest.substr(0, symbol.size()) != symbol)
          return false;
        rest.remove_prefix(symbol.size());
        return true;
      }

      /// Signs and opening parentheses, up to a number or a name.
      void
      read_operand()
      {
        for (bool negative = false;;)
          if (take("-"))
            negative = !negative;
          else if (!take("+"))
            {
              result.text += negative ? "-" : "";
              negative = false;

              const std::string name(rest.substr(0, identifier_length(rest)));
              const char *const begin = token;
              rest.remove_prefix(name.size());
              const bool is_function =
                Expression::functions().count(name_key(name)) > 0;
              if ((name.empty() || is_function) && take("("))
                {
                  groups.push_back({token, name_key(name)});
                  result.text += name_key(name) + "(";
                  continue;
                }
              token = begin;
              return name.empty() ? read_number() : read_name(name);
            }
      }

      void
      read_number()
      {
        if (rest.empty() || !(is_digit(rest[0]) || rest[0] == '.'))
          fail("a number, a name or '(' should stand here.");
        double x = 0;
        const auto [end, error] =
          std::from_chars(token, token + rest.size(), x);
        if (error != std::errc())
          fail("this is not a number that the computer can hold.");
        result.text.append(token, end);
        rest.remove_prefix(end - token);
      }

      void
      read_name(const std::string &name)
      {
        if (const auto value = constants.find(name))
          return add_constant(name, *value);

        // A letter keeps its case, or an undefined period T would be the time.
        const std::string key = name.size() > 1 ? name_key(name) : name;
        if (key == "pi")
          return add_constant(key, M_PI);

        const auto &variables = Expression::variable_names;
        const auto  found = std::find(variables.begin(), variables.end(), key);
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
        result.text += key;
      }

      void
      add_constant(const std::string &name, const double value)
      {
        result.constants[name] = value;
        result.text += name;
      }

      [[noreturn]] void
      refuse_name(const std::string &name)
      {
        if (same_name(name, "free"))
          fail("only a whole component of a displacement can be 'free'.");
        if (Expression::functions().count(name_key(name)) > 0)
          fail("the function " + in_quotes(name) + " needs parentheses.");

        std::vector<std::string> valid;
        const bool               is_call = trim(rest).substr(0, 1) == "(";
        if (is_call)
          for (const auto &function : Expression::functions())
            valid.push_back(function.first);
        else
          {
            for (std::size_t i = 0; i < allowed.size(); ++i)
              if (allowed[i])
                valid.emplace_back(Expression::variable_names[i]);
            valid.emplace_back("pi");
            valid.insert(valid.end(),
                         constants.names().begin(),
                         constants.names().end());
          }
        fail((is_call ? "there is no function " : "no constant is named ") +
             in_quotes(name) + ". " + suggest(name, valid));
      }

      /// False at the end of the expression.
      bool
      read_operator()
      {
        // As the user types them, longer ones first, and as muParser wants.
        static constexpr std::pair<std::string_view, std::string_view> known[] =
          {{"**", "^"},
           {"&&", "&&"},
           {"||", "||"},
           {"<=", "<="},
           {">=", ">="},
           {"==", "=="},
           {"!=", "!="},
           {"&", "&&"},
           {"|", "||"},
           {"<", "<"},
           {">", ">"},
           {"+", "+"},
           {"-", "-"},
           {"*", "*"},
           {"/", "/"},
           {"^", "^"},
           {"?", "?"},
           {":", ":"},
           {",", ","}};

        for (const auto &[typed, spelling] : known)
          if (take(typed))
            {
              check_operator(typed[0]);
              result.text += spelling;
              return true;
            }

        if (rest.empty())
          return false;
        if (rest[0] == '=')
          fail("a formula cannot assign. To compare, write '=='.");
        fail(allowed.any() ? "an operator such as '*' should stand here." :
                             "an operator such as '*' should stand here. A "
                             "number has no unit, and no blanks in it.");
      }

      void
      check_operator(const char first)
      {
        Group &group = groups.back();
        if (std::string_view("<>=!").find(first) != std::string_view::npos)
          {
            if (group.has_comparison)
              fail("comparisons cannot be chained. Write a < x & x < b.");
            group.has_comparison = true;
          }
        else if (std::string_view("&|?:,").find(first) !=
                 std::string_view::npos)
          group.has_comparison = false;

        if (first == '?')
          ++group.open_questions;
        else if (first == ':' && group.open_questions-- == 0)
          fail("this ':' has no '?' before it.");
        else if (first == ',')
          check_comma(group);
      }

      void
      check_comma(Group &group)
      {
        const bool tight =
          is_digit(token[-1]) && !rest.empty() && is_digit(rest[0]);
        if (group.function.empty())
          fail(tight ?
                 "this looks like a decimal comma. " + decimal_comma_advice :
               allowed.any() ? "a ';' separates components, not a comma." :
                               "one number is expected, without a comma.");
        end_argument();
        ++group.n_arguments;
        if (tight)
          group.tight_comma = token;
      }

      void
      end_argument() const
      {
        if (groups.back().open_questions > 0)
          fail("a '?' before this has no ':'.");
      }

      void
      close_group()
      {
        if (groups.size() == 1)
          fail("this ')' has no '(' before it.");
        end_argument();

        const Group &group = groups.back();
        if (!group.function.empty())
          {
            const unsigned int n   = Expression::functions().at(group.function);
            const bool         any = n == Expression::any_number;
            // max(t, 0,5) would run, with another meaning.
            if (group.tight_comma && group.n_arguments > (any ? 2 : n))
              fail("this may be a decimal comma. " + decimal_comma_advice +
                     " Between arguments, put a blank after the comma.",
                   group.tight_comma);
            if (!any && group.n_arguments != n)
              fail(format("'%s' takes %u argument%s, not %u.",
                          group.function.c_str(),
                          n,
                          n == 1 ? "" : "s",
                          group.n_arguments),
                   group.begin);
          }
        groups.pop_back();
        result.text += ')';
      }

      const std::string_view      whole;
      std::string_view            rest;
      const char                 *token = nullptr;
      Constants                  &constants;
      const Expression::Variables allowed;
      std::vector<Group>          groups;
      CheckedExpression           result;
    };
  } // namespace

  CheckedExpression
  check_expression(const std::string_view      whole,
                   const std::string_view      part,
                   Constants                  &constants,
                   const Expression::Variables allowed)
  {
    if (part.size() > input_limits::formula_length)
      throw BadValue(format("the formula has %zu characters; the limit is %zu. "
                            "Measured data belong in a Table.",
                            part.size(),
                            input_limits::formula_length));
    return SyntaxCheck(whole, part, constants, allowed).run();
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
