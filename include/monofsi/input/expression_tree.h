#pragma once

#include <monofsi/input/expansion.h>

#include <string_view>
#include <vector>

namespace monofsi
{
  /// What one operation with several branches, such as a comparison, `abs` or
  /// `floor`, has done in an evaluation.
  struct Branch
  {
    /// A number that names the branch which was taken.
    double choice;

    /// The slope of the quantity that decides the choice. If it is zero, the
    /// step does not move the border between the branches.
    double speed;

    /// Whether the operation's result jumps between its branches. Otherwise it
    /// has only a kink there.
    bool jumps;
  };

  /// An expression as a list of operations on Expansion numbers, which gives
  /// its exact derivatives. muParser is faster, but computes plain values only.
  class ExpressionTree
  {
  public:
    /// From the text of a TranslatedExpression that muParser has accepted.
    explicit ExpressionTree(std::string_view text);

    /// The variables, constants and mesh data that the expression names.
    const std::vector<std::string> &
    names() const
    {
      return leaf_names;
    }

    std::size_t
    n_operations() const
    {
      return operations.size();
    }

    /// The @p leaves are the numbers for which names() stand. Each operation
    /// with branches appends an entry to @p branches, unless that is null.
    Expansion
    evaluate(const std::vector<Expansion> &leaves,
             std::vector<Branch>          *branches = nullptr) const;

    /// Whether one of the @p chosen leaves reaches an operation that has a
    /// kink, a jump or an infinite slope somewhere.
    bool
    may_be_rough_in(const std::vector<bool> &chosen) const;

  private:
    class Parser;

    enum class Code
    {
      number,
      leaf,
      negate,
      add,
      subtract,
      multiply,
      divide,
      smooth_function,
      whole_power, ///< The exponent is written as a whole number.

      // From here on, the operations are not smooth everywhere.
      power,
      polar_angle,
      is_less,
      is_at_most,
      is_equal,
      choose,
      sign,
      absolute,
      floor,
      round,
      larger
    };

    struct Operation
    {
      Code code;

      /// The places in `operations` of its arguments, which come before it.
      std::vector<std::size_t> arguments = {};

      double         number   = 0;
      std::size_t    leaf     = 0;
      SmoothFunction function = nullptr;
    };

    Expansion
    apply(const Operation              &operation,
          const std::vector<Expansion> &leaves,
          std::vector<Branch>          *branches) const;

    /// The last one gives the expression's value.
    std::vector<Operation>   operations;
    std::vector<std::string> leaf_names;

    /// Scratch space, with an entry for each operation.
    mutable std::vector<Expansion> results;
  };
} // namespace monofsi
