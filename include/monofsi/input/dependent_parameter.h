#pragma once

#include <monofsi/input/parameter_tree.h>

namespace monofsi
{
  /// A parameter whose value was computed from a formula, and so may depend on
  /// the user's constants. It is valid while its Parameters live.
  class DependentParameter
  {
  public:
    /// All those that have been read.
    static std::vector<DependentParameter>
    list(const Parameters &parameters);

    /// A copy of the @p parameters, not yet read, in which each of the @p
    /// varied ones has moved along its tangent: p becomes p + step dp/dc, for
    /// the @p constant c. The constants, and all other parameters, keep their
    /// values.
    static Parameters
    linearize(const Parameters                      &parameters,
              const std::vector<DependentParameter> &varied,
              const std::string                     &constant,
              double                                 step);

    /// Of the outermost subsection, as "Solid" and "flag" in "Solid flag".
    std::string section_kind, section_label;

    /// Such as "Density" and "Solid flag/Density".
    std::string name, path;

    /// Its kind, its range, and its value as a formula.
    prm::Computation computation;

  private:
    /// Appends those of a @p node and of its children.
    static void
    collect(const prm::Node &node, std::vector<DependentParameter> &found);

    const prm::Node *node = nullptr;
  };
} // namespace monofsi
