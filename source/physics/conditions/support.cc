#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    void
    set_up_support(BoundaryCondition &condition)
    {
      const Section &section = condition.section;
      section.describe("For a solid: a bed of springs and dampers.");
      const double stiffness = section.number(
        "Stiffness", 0, Range::non_negative(), "Per area [Pa/m].");
      const double damping = section.number(
        "Damping", 0, Range::non_negative(), "Per area [Pa s/m].");
      if (stiffness == 0 && damping == 0)
        section.note_idle(
          "Type", "the support has neither a 'Stiffness' nor a 'Damping'.");

      condition.fits_fluid = false;
      condition.is_spring  = stiffness > 0;
      condition.force      = [=](const BoundaryPoint &point) {
        return -stiffness * point.displacement - damping * point.velocity;
      };
    }

    const BoundaryTypes::Entry support_entry("support", set_up_support);
  } // namespace
} // namespace monofsi
