#pragma once

#include <monofsi/input/parameters.h>

namespace monofsi
{
  /// `subsection Refinement`.
  struct RefinementSettings
  {
    explicit RefinementSettings(const Section &section);

    bool
    is_local() const
    {
      return !where.is_zero() || !goal.empty();
    }

    Section section;
    Formula where;

    /// The name of a monitored value, or empty.
    std::string goal;
    double      tolerance, most_unknowns;
  };
} // namespace monofsi
