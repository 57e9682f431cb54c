#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    void
    set_up_flow_rate(BoundaryCondition &condition)
    {
      condition.section.describe(
        "For the fluid: an inlet with the profile of a developed flow.");
      condition.fits_solid = false;
      condition.inflow     = BoundaryCondition::Inflow::flow_rate;
      condition.read_value(1, "The volume that enters per time [m^3/s].");

      if (condition.value.depends_on_space())
        condition.section.fail("Value",
                               "a flow rate may depend on time only. For a "
                               "profile of your own use 'Type = velocity'.");
    }

    const BoundaryTypes::Entry flow_rate_entry("flow rate", set_up_flow_rate);
  } // namespace
} // namespace monofsi
