#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    void
    set_up_free(BoundaryCondition &condition)
    {
      condition.section.describe(
        "No stress: an outlet of the fluid, or a bare surface of a solid.");
      condition.read_backflow(0);
    }

    const BoundaryTypes::Entry free_entry("free", set_up_free);
  } // namespace
} // namespace monofsi
