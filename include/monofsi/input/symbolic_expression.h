#pragma once

#include <monofsi/input/expression.h>
#include <monofsi/input/expression_tree.h>

#include <optional>

namespace monofsi
{
  /// A number's expansions for a step of a constant upwards and downwards.
  struct TwoSided
  {
    Expansion up, down;

    /// The derivative by the constant. At a kink it is the mean of the two
    /// one-sided derivatives, and at the end of a function's domain it is the
    /// one that exists. It is not finite if there is none.
    double
    mean_slope() const;
  };

  /// An expression together with the definitions of the constants that it
  /// names, so that it can be differentiated through them.
  class SymbolicExpression
  {
  public:
    SymbolicExpression(TranslatedExpression translated,
                       const Constants     &constants);

    /// The derivative by the variables in a @p direction, which has a one for
    /// each variable that moves.
    double
    slope_along(const Expression::Arguments &arguments,
                const Expression::Variables &direction) const;

    /// Whether a kink or a jump depends on one of these @p variables.
    bool
    may_be_rough_in(const Expression::Variables &variables) const;

    /// It is built when it is first needed.
    const ExpressionTree &
    tree() const;

  private:
    friend class ExpressionDerivative;

    /// What one of the tree's names stands for. If it is neither a constant nor
    /// a variable, it names mesh data.
    struct Leaf
    {
      std::optional<double>      constant;
      std::optional<std::size_t> variable;

      /// Of a constant that is defined in terms of others.
      std::shared_ptr<const SymbolicExpression> definition;
    };

    /// Gives the variables and the mesh data among the @p numbers their values.
    void
    set_point(const Expression::Arguments &arguments,
              const DataAtPoint           &data,
              std::vector<Expansion>      &numbers) const;

    const TranslatedExpression translated;
    std::map<std::string, std::shared_ptr<const SymbolicExpression>>
      definitions;

    mutable std::optional<ExpressionTree> built_tree;
    mutable std::vector<Leaf>             leaves;

    /// If this defines a constant: the other constant by which it was last
    /// differentiated, and the result, which is empty if it does not depend on
    /// that one. Many expressions may ask for the same.
    mutable std::string             last_constant;
    mutable std::optional<TwoSided> last_derivative;
  };

  /// The derivative of an expression by one constant.
  class ExpressionDerivative
  {
  public:
    ExpressionDerivative(std::shared_ptr<const SymbolicExpression> expression,
                         const std::string                        &constant);

    /// Whether the expression names the constant, itself or through others.
    bool
    depends_on_constant() const
    {
      return depends;
    }

    /// False if the expression is sure to be smooth in the constant.
    bool
    may_be_rough() const
    {
      return rough;
    }

    /// See ExpressionTree::evaluate() for the @p branches, which are those of
    /// the step upwards.
    TwoSided
    evaluate(const Expression::Arguments &arguments,
             const DataAtPoint           &data,
             std::vector<Branch>         *branches = nullptr) const;

  private:
    std::shared_ptr<const SymbolicExpression> expression;

    /// The tree's leaves, for each of the two steps.
    mutable std::vector<Expansion> up, down;

    bool depends = false, rough = false;
  };
} // namespace monofsi
