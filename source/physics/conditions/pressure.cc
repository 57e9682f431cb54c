#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    void
    set_up_pressure(BoundaryCondition &condition)
    {
      condition.section.describe(
        "A pressure on an opening of the fluid, or on a solid.");
      condition.load = BoundaryCondition::Load::pressure;
      condition.read_value(1, "Acts along the moving surface's normal [Pa].");

      // The pressure may be meant to drive an inflow, which this would reduce.
      condition.read_backflow(0);
    }

    const BoundaryTypes::Entry pressure_entry("pressure", set_up_pressure);
  } // namespace
} // namespace monofsi
