#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace monofsi
{
  class SymbolicExpression;

  /// The user's named numbers. Lists of them merge by name, and nothing is
  /// evaluated before all are known, so that an override of one constant
  /// reaches all that depend on it.
  class Constants
  {
  public:
    /// Takes a list such as "U = 0.2, Q = U*H". Messages begin with @p where.
    void
    define(std::string_view list, const std::string &where);

    /// Ends the definitions, and refuses any that has no finite value.
    void
    evaluate();

    std::optional<double>
    find(const std::string &name);

    const std::vector<std::string> &
    names() const;

    /// Of one of those, after evaluate(). This does not count as a use.
    double
    value(const std::string &name) const;

    /// The formula of a constant that has been evaluated. It is null for a
    /// plain number, and for a name that no constant has.
    std::shared_ptr<const SymbolicExpression>
    definition(const std::string &name) const;

    /// Refuses an override with a misspelt name, which would change nothing.
    void
    check_overrides() const;

    /// The constants that no number or formula has used.
    std::vector<std::string>
    unused() const;

    /// A list that define() takes, with every value worked out, or else
    /// with the formulas.
    std::string
    as_list(bool keeps_formulas = false) const;

  private:
    struct Constant
    {
      std::string           formula;
      std::string           where;
      unsigned int          first_list = 0;
      unsigned int          last_list  = 0;
      bool                  used       = false;
      bool                  begun      = false; ///< To find a circle.
      std::optional<double> value;

      std::shared_ptr<const SymbolicExpression> definition;
    };

    double
    value_of(const std::string &name, Constant &constant);

    std::map<std::string, Constant> constants;
    std::vector<std::string>        ordered_names;
    unsigned int                    n_lists = 0;
  };

  /// The value, which may not be finite, of a number or of an expression in the
  /// constants. Anything else is a BadValue. An expression is stored in
  /// @p definition, unless that is null.
  double
  evaluate_number(
    std::string_view                           text,
    Constants                                 &constants,
    std::shared_ptr<const SymbolicExpression> *definition = nullptr);
} // namespace monofsi
