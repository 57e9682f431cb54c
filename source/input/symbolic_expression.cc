#include <monofsi/input/constants.h>
#include <monofsi/input/symbolic_expression.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  double
  TwoSided::mean_slope() const
  {
    const double above = up.slope(), below = -down.slope();
    if (std::isnan(above) || std::isnan(below))
      return std::isnan(above) ? below : above;
    return (above + below) / 2;
  }

  SymbolicExpression::SymbolicExpression(TranslatedExpression translated,
                                         const Constants     &constants)
    : translated(std::move(translated))
  {
    for (const auto &entry : this->translated.constants)
      definitions[entry.first] = constants.definition(entry.first);
  }

  const ExpressionTree &
  SymbolicExpression::tree() const
  {
    if (built_tree)
      return *built_tree;

    const auto &variables = Expression::variable_names;
    for (const std::string &name : built_tree.emplace(translated.text).names())
      if (const auto constant = translated.constants.find(name);
          constant != translated.constants.end())
        leaves.push_back({constant->second, {}, definitions.at(name)});
      else if (translated.data_names.count(name) > 0)
        leaves.emplace_back();
      else
        leaves.push_back({{},
                          std::find(variables.begin(), variables.end(), name) -
                            variables.begin(),
                          nullptr});
    return *built_tree;
  }

  void
  SymbolicExpression::set_point(const Expression::Arguments &arguments,
                                const DataAtPoint           &data,
                                std::vector<Expansion>      &numbers) const
  {
    for (std::size_t k = 0; k < leaves.size(); ++k)
      if (const Leaf &leaf = leaves[k]; leaf.variable)
        numbers[k].value = arguments[*leaf.variable];
      else if (!leaf.constant)
        numbers[k].value = data ? data(tree().names()[k]) : std::nan("");
  }

  double
  SymbolicExpression::slope_along(const Expression::Arguments &arguments,
                                  const Expression::Variables &direction) const
  {
    std::vector<Expansion> numbers(tree().names().size());
    for (std::size_t k = 0; k < leaves.size(); ++k)
      numbers[k] = {leaves[k].constant.value_or(0),
                    leaves[k].variable && direction[*leaves[k].variable] ? 1. :
                                                                           0.};
    set_point(arguments, {}, numbers);
    return tree().evaluate(numbers).slope();
  }

  bool
  SymbolicExpression::may_be_rough_in(
    const Expression::Variables &variables) const
  {
    std::vector<bool> chosen(tree().names().size());
    for (std::size_t k = 0; k < leaves.size(); ++k)
      chosen[k] = leaves[k].variable && variables[*leaves[k].variable];
    return tree().may_be_rough_in(chosen);
  }

  ExpressionDerivative::ExpressionDerivative(
    std::shared_ptr<const SymbolicExpression> symbolic,
    const std::string                        &constant)
    : expression(std::move(symbolic))
  {
    const ExpressionTree &tree = expression->tree();
    std::vector<bool>     varies(tree.names().size());
    for (std::size_t k = 0; k < varies.size(); ++k)
      {
        const SymbolicExpression::Leaf &leaf  = expression->leaves[k];
        const double                    value = leaf.constant.value_or(0);

        std::optional<TwoSided> sides;
        if (leaf.constant && tree.names()[k] == constant)
          sides = {{value, 1}, {value, -1}};
        else if (const auto &definition = leaf.definition)
          {
            if (definition->last_constant != constant)
              {
                const ExpressionDerivative inner(definition, constant);
                definition->last_constant = constant;
                definition->last_derivative =
                  inner.depends ? std::optional(inner.evaluate({}, {})) :
                                  std::nullopt;
              }
            sides = definition->last_derivative;
          }

        varies[k] = sides.has_value();
        depends |= varies[k];
        up.push_back(sides ? sides->up : Expansion{value});
        down.push_back(sides ? sides->down : Expansion{value});

        // The constant may reach a kink in another constant's definition.
        rough |= up[k].value != down[k].value || up[k].order != 1 ||
                 down[k].order != 1 ||
                 up[k].coefficient != -down[k].coefficient ||
                 !std::isfinite(up[k].coefficient);
      }
    rough = depends && (rough || tree.may_be_rough_in(varies));
  }

  TwoSided
  ExpressionDerivative::evaluate(const Expression::Arguments &arguments,
                                 const DataAtPoint           &data,
                                 std::vector<Branch>         *branches) const
  {
    expression->set_point(arguments, data, up);
    const Expansion above = expression->tree().evaluate(up, branches);
    if (!rough)
      return {above, {above.value, -above.slope()}};
    expression->set_point(arguments, data, down);
    return {above, expression->tree().evaluate(down)};
  }
} // namespace monofsi
