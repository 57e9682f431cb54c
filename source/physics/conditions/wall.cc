#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    void
    set_up_wall(BoundaryCondition &condition)
    {
      condition.section.describe("The material is at rest: a fluid does not "
                                 "slip, and a solid is clamped.");
      condition.motion = BoundaryCondition::Motion::none;
    }

    const BoundaryTypes::Entry wall_entry("wall", set_up_wall);
  } // namespace
} // namespace monofsi
