#include <monofsi/input/expression.h>
#include <monofsi/input/expression_tree.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace monofsi
{
  /// A parser by recursive descent, with muParser's order of precedence. Each
  /// function reads one kind of phrase, appends its operations to the tree, and
  /// returns the place of the last one. Operators and functions that the tree
  /// lacks are written in terms of those that it has.
  class ExpressionTree::Parser
  {
  public:
    Parser(ExpressionTree &tree, const std::string_view text)
      : tree(tree)
      , rest(text)
    {
      // The sum puts the result last, even if the expression ends otherwise.
      const Place result = conditional();
      if (result + 1 != tree.operations.size())
        emit(Code::add, {result, number(0)});
      if (!rest.empty())
        refuse();
    }

  private:
    using Place = std::size_t;

    [[noreturn]] void
    refuse() const
    {
      throw std::logic_error("A formula cannot be differentiated from '" +
                             std::string(rest) + "' on.");
    }

    /// Takes the @p token, and the blanks after it, if it comes next.
    bool
    accept(const std::string_view token)
    {
      if (rest.substr(0, token.size()) != token)
        return false;
      rest.remove_prefix(
        std::min(rest.find_first_not_of(' ', token.size()), rest.size()));
      return true;
    }

    void
    expect(const std::string_view token)
    {
      if (!accept(token))
        refuse();
    }

    Place
    emit(const Code code, std::vector<Place> arguments)
    {
      tree.operations.push_back({code, std::move(arguments)});
      return tree.operations.size() - 1;
    }

    Place
    number(const double value)
    {
      const Place place             = emit(Code::number, {});
      tree.operations[place].number = value;
      return place;
    }

    Place
    negated(const Place a)
    {
      return emit(Code::negate, {a});
    }

    /// 1 if @p a is not zero, and otherwise 0.
    Place
    truth_of(const Place a)
    {
      return emit(Code::choose, {a, number(1), number(0)});
    }

    Place
    raised(const Place base, const Place exponent)
    {
      const Operation &n = tree.operations[exponent];
      const bool       is_whole =
        n.code == Code::number && n.number == std::floor(n.number);
      return emit(is_whole ? Code::whole_power : Code::power, {base, exponent});
    }

    Place
    conditional()
    {
      const Place condition = disjunction();
      if (!accept("?"))
        return condition;
      const Place if_true = conditional();
      expect(":");
      return emit(Code::choose, {condition, if_true, conditional()});
    }

    Place
    disjunction()
    {
      Place a = conjunction();
      while (accept("||"))
        a = emit(Code::choose, {a, number(1), truth_of(conjunction())});
      return a;
    }

    Place
    conjunction()
    {
      Place a = comparison();
      while (accept("&&"))
        a = emit(Code::choose, {a, truth_of(comparison()), number(0)});
      return a;
    }

    /// The translation has refused chains of comparisons.
    Place
    comparison()
    {
      const Place a = sum();
      if (accept("<="))
        return emit(Code::is_at_most, {a, sum()});
      if (accept(">="))
        return emit(Code::is_at_most, {sum(), a});
      if (accept("<"))
        return emit(Code::is_less, {a, sum()});
      if (accept(">"))
        return emit(Code::is_less, {sum(), a});
      if (accept("=="))
        return emit(Code::is_equal, {a, sum()});
      if (accept("!="))
        return emit(Code::subtract,
                    {number(1), emit(Code::is_equal, {a, sum()})});
      return a;
    }

    Place
    sum()
    {
      for (Place a = product();;)
        if (accept("+"))
          a = emit(Code::add, {a, product()});
        else if (accept("-"))
          a = emit(Code::subtract, {a, product()});
        else
          return a;
    }

    Place
    product()
    {
      for (Place a = factor();;)
        if (accept("*"))
          a = emit(Code::multiply, {a, factor()});
        else if (accept("/"))
          a = emit(Code::divide, {a, factor()});
        else
          return a;
    }

    Place
    factor()
    {
      if (accept("-"))
        return negated(factor());
      const Place base = operand();
      return accept("^") ? raised(base, factor()) : base;
    }

    Place
    operand()
    {
      if (accept("("))
        {
          const Place inner = conditional();
          expect(")");
          return inner;
        }

      const std::string name(rest.substr(0, identifier_length(rest)));
      if (name.empty())
        {
          double value = 0;
          const auto [end, error] =
            std::from_chars(rest.data(), rest.data() + rest.size(), value);
          if (error != std::errc())
            refuse();
          expect(rest.substr(0, end - rest.data()));
          return number(value);
        }

      expect(name);
      if (!accept("("))
        return leaf(name);
      std::vector<Place> arguments = {conditional()};
      while (accept(","))
        arguments.push_back(conditional());
      expect(")");
      return call(name, arguments);
    }

    Place
    leaf(const std::string &name)
    {
      std::vector<std::string> &names = tree.leaf_names;
      const auto [entry, is_new]      = leaves.emplace(name, names.size());
      if (is_new)
        names.push_back(name);
      const Place place           = emit(Code::leaf, {});
      tree.operations[place].leaf = entry->second;
      return place;
    }

    Place
    call(const std::string &name, const std::vector<Place> &arguments)
    {
      const Place a = arguments.front(), b = arguments.back();
      if (const SmoothFunction function = smooth_function(name))
        {
          const Place place               = emit(Code::smooth_function, {a});
          tree.operations[place].function = function;
          return place;
        }

      static const std::map<std::string, Code> codes = {{"abs", Code::absolute},
                                                        {"atan2",
                                                         Code::polar_angle},
                                                        {"floor", Code::floor},
                                                        {"if", Code::choose},
                                                        {"int", Code::round},
                                                        {"sign", Code::sign}};
      if (const auto code = codes.find(name); code != codes.end())
        return emit(code->second, arguments);

      if (name == "sqrt")
        return raised(a, number(0.5));
      if (name == "pow")
        return raised(a, b);
      if (name == "ceil")
        return negated(emit(Code::floor, {negated(a)}));
      if (name == "rint")
        return emit(Code::floor, {emit(Code::add, {a, number(0.5)})});
      if (name == "mod")
        {
          const Place n = emit(Code::floor, {emit(Code::divide, {a, b})});
          return emit(Code::subtract, {a, emit(Code::multiply, {b, n})});
        }
      return fold(name, arguments);
    }

    /// The functions of any number of arguments.
    Place
    fold(const std::string &name, const std::vector<Place> &arguments)
    {
      const bool adds = name == "sum" || name == "avg";
      if (!adds && name != "min" && name != "max")
        refuse();

      // min(a, b) = -max(-a, -b)
      const auto oriented = [&](const Place a) {
        return name == "min" ? negated(a) : a;
      };
      Place result = oriented(arguments[0]);
      for (std::size_t k = 1; k < arguments.size(); ++k)
        result = emit(adds ? Code::add : Code::larger,
                      {result, oriented(arguments[k])});
      if (name == "avg")
        return emit(Code::divide,
                    {result, number(static_cast<double>(arguments.size()))});
      return oriented(result);
    }

    ExpressionTree                    &tree;
    std::string_view                   rest;
    std::map<std::string, std::size_t> leaves;
  };

  ExpressionTree::ExpressionTree(const std::string_view text)
  {
    const Parser parser(*this, text);
    results.resize(operations.size());
  }

  Expansion
  ExpressionTree::apply(const Operation              &operation,
                        const std::vector<Expansion> &leaves,
                        std::vector<Branch>          *branches) const
  {
    if (operation.code == Code::number)
      return {operation.number};
    if (operation.code == Code::leaf)
      return leaves[operation.leaf];

    const Expansion &a = results[operation.arguments.front()],
                    &b = results[operation.arguments.back()];
    const auto take =
      [&](const double choice, const Expansion &decider, const bool jumps) {
        if (branches != nullptr)
          branches->push_back({choice, decider.coefficient, jumps});
        return choice;
      };

    switch (operation.code)
      {
        case Code::negate:
          return -a;
        case Code::add:
          return a + b;
        case Code::subtract:
          return a - b;
        case Code::multiply:
          return a * b;
        case Code::divide:
          return a / b;
        case Code::smooth_function:
          return operation.function(a);
        case Code::whole_power:
        case Code::power:
          return power(a, b);
        case Code::polar_angle:
          take(a.sign() < 0, a, b.value < 0);
          return polar_angle(a, b);
        case Code::is_less:
          return {take((a - b).sign() < 0, a - b, true)};
        case Code::is_at_most:
          return {take((a - b).sign() <= 0, a - b, true)};
        case Code::is_equal:
          return {(a - b).sign() == 0 ? 1. : 0.};
        case Code::choose:
          return take(a.sign() != 0, a, true) != 0 ?
                   results[operation.arguments[1]] :
                   b;
        case Code::sign:
          return {take(a.sign(), a, true)};
        case Code::absolute:
          return take(a.sign(), a, false) < 0 ? -a : a;
        case Code::floor:
          return {take(whole_part(a), a, true)};
        case Code::round:
          return {take(a.coefficient == 0 ? std::round(a.value) :
                                            whole_part(a + Expansion{0.5}),
                       a,
                       true)};
        default:
          return take((a - b).sign() < 0, a - b, false) != 0 ? b : a;
      }
  }

  Expansion
  ExpressionTree::evaluate(const std::vector<Expansion> &leaves,
                           std::vector<Branch>          *branches) const
  {
    for (std::size_t k = 0; k < operations.size(); ++k)
      results[k] = apply(operations[k], leaves, branches);
    return results.back();
  }

  bool
  ExpressionTree::may_be_rough_in(const std::vector<bool> &chosen) const
  {
    std::vector<bool> is_reached;
    is_reached.reserve(operations.size());
    for (const Operation &operation : operations)
      {
        const auto &arguments = operation.arguments;
        const bool  reached =
          operation.code == Code::leaf ?
             chosen[operation.leaf] :
             std::any_of(arguments.begin(),
                        arguments.end(),
                        [&](const std::size_t k) { return is_reached[k]; });

        // A choice is smooth in the two values between which it chooses.
        if (operation.code == Code::choose ?
              is_reached[arguments[0]] :
              reached && operation.code >= Code::power)
          return true;
        is_reached.push_back(reached);
      }
    return false;
  }
} // namespace monofsi
