#pragma once

#include <monofsi/input/formula.h>

#include <array>
#include <bitset>
#include <map>
#include <memory>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace monofsi
{
  class Constants;
  class ExpressionDerivative;
  class SymbolicExpression;

  /// A fault in a value, found by code that does not know where the value
  /// stands. Whoever does know turns it into an InputError.
  class BadValue : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// One scalar expression, evaluated by muParser.
  class Expression
  {
  public:
    /// The last stands for all other names, which may be those of a mesh's
    /// data.
    static constexpr std::array<const char *, 9> variable_names = {"x",
                                                                   "y",
                                                                   "z",
                                                                   "t",
                                                                   "table",
                                                                   "moved_x",
                                                                   "moved_y",
                                                                   "moved_z",
                                                                   "mesh data"};
    using Arguments = std::array<double, variable_names.size()>;
    using Variables = std::bitset<variable_names.size()>;

    static constexpr Variables space{0b00111}, time{0b01000}, table{0b10000},
      moved{0b11100000}, data{0b100000000};

    /// The constant zero.
    Expression() = default;

    /// @p part is a view into @p whole, in which a BadValue counts positions.
    Expression(std::string_view whole,
               std::string_view part,
               Constants       &constants,
               Variables        allowed);

    double
    value(const Arguments &arguments = {}, const DataAtPoint &data = {}) const;

    std::vector<std::string>
    data_names() const;

    bool
    uses(Variables variables = Variables().set()) const;

    /// The form that can be differentiated. It is null for the default zero.
    const std::shared_ptr<const SymbolicExpression> &
    symbolic() const
    {
      return symbolic_form;
    }

    /// The expression `weight f + step df/dc`, where f is this one as the user
    /// wrote it, and c is the constant with this @p name.
    Expression
    plus_derivative(double weight, const std::string &name, double step) const;

    static constexpr unsigned int any_number = 0;

    /// Each function's number of arguments, by its name.
    static const std::map<std::string, unsigned int> &
    functions();

  private:
    struct Parser;
    std::shared_ptr<Parser> parser; ///< Null for a constant.
    double                  constant = 0;
    Variables               used;

    std::shared_ptr<const SymbolicExpression> symbolic_form;

    /// See plus_derivative().
    std::shared_ptr<const ExpressionDerivative> derivative;
    double own_weight = 1, derivative_weight = 0;
  };

  /// An expression in muParser's spelling, and the names that it needs.
  struct TranslatedExpression
  {
    std::string                   text;
    std::map<std::string, double> constants;
    Expression::Variables         variables;
    std::set<std::string>         data_names;

    /// For each character of `text`, and for its end: where that stood in what
    /// the user wrote.
    std::vector<std::size_t> origins;
  };

  /// Looks up the names in an expression, and respells it for muParser, which
  /// is left to check the grammar. Refuses what muParser would accept with a
  /// meaning that nobody intends: `1,5`, `x = 1` and `0 < x < 1`. The arguments
  /// are those of Expression's constructor.
  TranslatedExpression
  translate_expression(std::string_view      whole,
                       std::string_view      part,
                       Constants            &constants,
                       Expression::Variables allowed);

  /// Throws a BadValue for a fault at a @p position of a formula, counted from
  /// zero.
  [[noreturn]] void
  fail_in_formula(std::string_view   whole,
                  std::size_t        position,
                  const std::string &message);

  /// For two operands in a row, in a value that may use the @p allowed
  /// variables.
  inline std::string
  missing_operator_message(const Expression::Variables allowed)
  {
    return std::string("an operator such as '*' should stand here.") +
           (allowed.any() ? "" : " A number has no unit, and no blanks in it.");
  }

  /// The length of the name with which @p text begins: 0 if there is none.
  std::size_t
  identifier_length(std::string_view text);

  /// Whether a comma stands between two digits.
  bool
  may_have_decimal_comma(std::string_view text);

  /// For a vector or point that has 3 components in 2D, or 2 in 3D.
  inline std::string
  dimension_advice(const unsigned int dim)
  {
    return " The case has 'Dimension = " + std::to_string(dim) +
           "': is that meant?";
  }

  inline const std::string decimal_comma_advice =
    "Write decimals with a point: 1.5, not 1,5.";
} // namespace monofsi
