#include <monofsi/input/expression.h>
#include <monofsi/input/symbolic_expression.h>

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <variant>

namespace monofsi
{
  namespace
  {
    using Function = std::
      variant<mu::fun_type1, mu::fun_type2, mu::fun_type3, mu::multfun_type>;

    /// Those of deal.II's FunctionParser without the random ones. muParser's
    /// own list changes between its releases, as has the base of its `log`.
    const std::map<std::string, Function> &
    function_table()
    {
      using Many = const double *;
      // clang-format off
      static const std::map<std::string, Function> table = {
        {"sin",   +[](double a) { return std::sin(a); }},
        {"cos",   +[](double a) { return std::cos(a); }},
        {"tan",   +[](double a) { return std::tan(a); }},
        {"cot",   +[](double a) { return 1 / std::tan(a); }},
        {"sec",   +[](double a) { return 1 / std::cos(a); }},
        {"csc",   +[](double a) { return 1 / std::sin(a); }},
        {"asin",  +[](double a) { return std::asin(a); }},
        {"acos",  +[](double a) { return std::acos(a); }},
        {"atan",  +[](double a) { return std::atan(a); }},
        {"sinh",  +[](double a) { return std::sinh(a); }},
        {"cosh",  +[](double a) { return std::cosh(a); }},
        {"tanh",  +[](double a) { return std::tanh(a); }},
        {"asinh", +[](double a) { return std::asinh(a); }},
        {"acosh", +[](double a) { return std::acosh(a); }},
        {"atanh", +[](double a) { return std::atanh(a); }},
        {"exp",   +[](double a) { return std::exp(a); }},
        {"log",   +[](double a) { return std::log(a); }},
        {"ln",    +[](double a) { return std::log(a); }},
        {"log2",  +[](double a) { return std::log2(a); }},
        {"log10", +[](double a) { return std::log10(a); }},
        {"sqrt",  +[](double a) { return std::sqrt(a); }},
        {"erf",   +[](double a) { return std::erf(a); }},
        {"erfc",  +[](double a) { return std::erfc(a); }},
        {"abs",   +[](double a) { return std::abs(a); }},
        {"sign",  +[](double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }},
        {"floor", +[](double a) { return std::floor(a); }},
        {"ceil",  +[](double a) { return std::ceil(a); }},
        {"int",   +[](double a) { return std::round(a); }},
        {"rint",  +[](double a) { return std::floor(a + 0.5); }},
        {"pow",   +[](double a, double b) { return std::pow(a, b); }},
        {"atan2", +[](double a, double b) { return std::atan2(a, b); }},
        {"mod",   +[](double a, double b) { return a - b * std::floor(a / b); }},
        {"if",    +[](double c, double a, double b) { return c != 0 ? a : b; }},
        {"min",   +[](Many a, int n) { return *std::min_element(a, a + n); }},
        {"max",   +[](Many a, int n) { return *std::max_element(a, a + n); }},
        {"sum",   +[](Many a, int n) { return std::accumulate(a, a + n, 0.); }},
        {"avg",   +[](Many a, int n) { return std::accumulate(a, a + n, 0.) / n; }}};
      // clang-format on
      return table;
    }

    /// The place in @p text of a fault in its grammar, and what to tell the
    /// user.
    std::pair<std::size_t, std::string>
    explain(const mu::ParserError      &error,
            const std::string          &text,
            const Expression::Variables allowed)
    {
      const std::size_t position = error.GetPos(), end = text.size();
      const std::string no_operand =
        "a number, a name or '(' should stand here.";
      const std::string no_operator = missing_operator_message(allowed);

      switch (error.GetCode())
        {
          case mu::ecUNEXPECTED_EOF:
          case mu::ecEMPTY_EXPRESSION:
            return {end, no_operand};
          case mu::ecUNEXPECTED_OPERATOR:
          case mu::ecUNEXPECTED_ARG_SEP:
          case mu::ecUNEXPECTED_CONDITIONAL:
            return {position, no_operand};
          case mu::ecUNEXPECTED_VAL:
          case mu::ecUNEXPECTED_VAR:
          case mu::ecUNEXPECTED_FUN:
            return {text.rfind(error.GetToken(), position), no_operator};
          case mu::ecUNEXPECTED_PARENS:
            return {position,
                    error.GetToken() == "(" ?
                      no_operator :
                      "this ')' comes too early, or has no '(' before it."};
          case mu::ecMISSING_PARENS:
            return {end, "a '(' before this is never closed."};
          case mu::ecMISSING_ELSE_CLAUSE:
            return {position, "a '?' before this has no ':'."};
          case mu::ecMISPLACED_COLON:
            return {position, "a ':' has no '?' before it."};
          case mu::ecTOO_MANY_PARAMS:
          case mu::ecTOO_FEW_PARAMS:
            return {
              text.rfind(error.GetToken(), position),
              fmt::format("'{}' takes {} argument(s).",
                          error.GetToken(),
                          std::max(Expression::functions().at(error.GetToken()),
                                   1U))};
          default:
            return {position, "the formula cannot be read: " + error.GetMsg()};
        }
    }
  } // namespace

  struct Expression::Parser
  {
    mu::Parser                    mu;
    Arguments                     arguments = {};
    std::map<std::string, double> data;
  };

  Expression::Expression(const std::string_view whole,
                         const std::string_view part,
                         Constants             &constants,
                         const Variables        allowed)
  {
    const TranslatedExpression translated =
      translate_expression(whole, part, constants, allowed);
    used   = translated.variables;
    parser = std::make_shared<Parser>();
    try
      {
        // The optimizer multiplies out (H - y)/3, which then need not be zero
        // at y = H, and its square root is not a number.
        parser->mu.EnableOptimizer(false);
        parser->mu.ClearFun();
        for (const auto &entry : function_table())
          if (translated.text.find(entry.first + "(") != std::string::npos)
            std::visit([&](auto f) { parser->mu.DefineFun(entry.first, f); },
                       entry.second);
        for (const auto &[name, value] : translated.constants)
          parser->mu.DefineConst(name, value);
        for (const std::string &name : translated.data_names)
          parser->mu.DefineVar(name, &parser->data[name]);
        for (std::size_t i = 0; i < variable_names.size(); ++i)
          if (used[i] && !data[i])
            parser->mu.DefineVar(variable_names[i], &parser->arguments[i]);
        parser->mu.SetExpr(translated.text);

        // The first evaluation compiles; later ones cannot throw.
        constant = parser->mu.Eval();
      }
    catch (const mu::ParserError &error)
      {
        const auto [position, message] =
          explain(error, translated.text, allowed);
        fail_in_formula(
          whole,
          translated.origins[std::min(position, translated.text.size())],
          message);
      }
    if (used.none())
      parser.reset();
    symbolic_form = std::make_shared<SymbolicExpression>(translated, constants);
  }

  double
  Expression::value(const Arguments &arguments, const DataAtPoint &data) const
  {
    double own = constant;
    if (parser && own_weight != 0)
      {
        parser->arguments = arguments;
        for (auto &[name, value] : parser->data)
          value = data ? data(name) : std::nan("");
        own = parser->mu.Eval();
      }
    if (!derivative)
      return own_weight * own;
    return own_weight * own +
           derivative_weight *
             derivative->evaluate(arguments, data).mean_slope();
  }

  Expression
  Expression::plus_derivative(const double       weight,
                              const std::string &name,
                              const double       step) const
  {
    Expression result        = *this;
    result.own_weight        = weight;
    result.derivative_weight = step;
    result.derivative        = nullptr;

    // The parser's first value is that at the origin, and need not be finite.
    if (parser)
      result.constant = 0;
    if (symbolic_form)
      if (ExpressionDerivative by_constant(symbolic_form, name);
          by_constant.depends_on_constant())
        result.derivative =
          std::make_shared<ExpressionDerivative>(std::move(by_constant));
    return result;
  }

  std::vector<std::string>
  Expression::data_names() const
  {
    std::vector<std::string> names;
    if (parser)
      for (const auto &entry : parser->data)
        names.push_back(entry.first);
    return names;
  }

  bool
  Expression::uses(const Variables variables) const
  {
    return (used & variables).any();
  }

  const std::map<std::string, unsigned int> &
  Expression::functions()
  {
    static const auto arities = [] {
      constexpr unsigned int              of_type[] = {1, 2, 3, any_number};
      std::map<std::string, unsigned int> result;
      for (const auto &[name, function] : function_table())
        result[name] = of_type[function.index()];
      return result;
    }();
    return arities;
  }
} // namespace monofsi
