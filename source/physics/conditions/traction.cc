#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    void
    set_up_traction(BoundaryCondition &condition)
    {
      condition.section.describe(
        "For a solid: a force that keeps its direction.");
      condition.fits_fluid = false;
      condition.load       = BoundaryCondition::Load::traction;
      condition.read_value(condition.dim, "Force per undeformed area [Pa].");
    }

    const BoundaryTypes::Entry traction_entry("traction", set_up_traction);
  } // namespace
} // namespace monofsi
