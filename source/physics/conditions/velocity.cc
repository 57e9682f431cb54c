#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    void
    set_up_velocity(BoundaryCondition &condition)
    {
      condition.section.describe("For the fluid: an inlet with a profile of "
                                 "your own, or a wall that slides.");
      condition.fits_solid = false;
      condition.inflow     = BoundaryCondition::Inflow::velocity;
      condition.read_value(condition.dim, "The fluid's velocity [m/s].");
    }

    const BoundaryTypes::Entry velocity_entry("velocity", set_up_velocity);
  } // namespace
} // namespace monofsi
