#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace monofsi
{
  /// The derivative f'(0) of a function that can only be evaluated, with a
  /// check of its accuracy.
  ///
  /// Five values of f, a step h apart, give a difference quotient of fourth
  /// order. They also give the third and fourth differences of f, which are
  /// small only if f is smooth over the five steps. These estimate the error:
  /// that of truncation, which grows with h, that of rounding, which falls with
  /// h, and that from a kink or a jump, which no step makes small. So the step
  /// is lengthened or shortened until the estimate meets the tolerance. No
  /// scale of the argument has to be known; a good first step only saves work.
  ///
  /// The function has many entries. They come in groups of one unit each, and
  /// each group finds a step of its own.
  struct DifferenceQuotient
  {
    using Values = std::vector<double>;

    /// It returns nothing for an argument outside its domain. Next to the end
    /// of the domain, the quotient is one-sided.
    std::function<std::optional<Values>(double)> function;

    /// f(0), and the number of the group of each entry.
    Values                    at_zero;
    std::vector<unsigned int> group_of_entry;

    struct Group
    {
      /// The size of the terms from which the entries are computed. It sets
      /// the rounding error, even if the terms cancel.
      double size = 0;

      /// The tolerance is relative to the group's derivative, or to this if it
      /// is larger. With zero, the group may well not depend on the argument.
      double least_slope = 0;
    };
    std::vector<Group> groups;

    double first_step = 1, tolerance = 1e-6;

    /// If set, the tolerance for an error that is due to rounding. The estimate
    /// of a truncation error is that of second order, and so far too high, but
    /// that of a rounding error is not.
    std::optional<double> rounding_tolerance = {};

    /// If the entries are spread over MPI's ranks, this gives the greatest of a
    /// number over them.
    std::function<double(double)> max_over_ranks = {};

    struct Result
    {
      /// By entry.
      Values slopes;

      /// By group: the step that was used, and whether the derivative can be
      /// trusted. It can if its error is within a hundred times the tolerance,
      /// or is due to rounding alone.
      std::vector<double> steps;
      std::vector<bool>   is_confirmed;

      bool
      all_are_confirmed() const;
    };

    Result
    find() const;
  };
} // namespace monofsi
