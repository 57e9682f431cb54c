#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    void
    set_up_displacement(BoundaryCondition &condition)
    {
      condition.section.describe(
        "The boundary moves as prescribed, and the material sticks to it.");
      condition.motion = BoundaryCondition::Motion::prescribed;
      condition.read_value(condition.dim,
                           "On a solid, a component may be `free` [m].");
    }

    const BoundaryTypes::Entry displacement_entry("displacement",
                                                  set_up_displacement);
  } // namespace
} // namespace monofsi
