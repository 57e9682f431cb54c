#include <monofsi/adaptivity/settings.h>

namespace monofsi
{
  RefinementSettings::RefinementSettings(const Section &section)
    : section(section)
    , where(section.formula(
        "Where", "0", 1, "How many levels a place gets beyond Mesh/Levels."))
  {
    if (where.depends_on_time())
      section.fail("Where", "it may depend on the place, but not on time.");

    const std::vector<std::string> goals =
      section.names("Goal",
                    "",
                    "A column of statistics.csv. A steady run refines its mesh "
                    "until the estimated error of this value is small enough.");
    if (goals.size() > 1)
      section.fail("Goal", "a run has one goal. Name one value.");
    goal = goals.empty() ? "" : goals[0];

    tolerance     = section.number("Tolerance",
                               1e-3,
                               {0, 1, true, true},
                               "Of the goal, relative to its value.");
    most_unknowns = section.number("Maximum unknowns",
                                   1e6,
                                   Range::positive(),
                                   "No mesh with more is made for the goal.");
  }
} // namespace monofsi
