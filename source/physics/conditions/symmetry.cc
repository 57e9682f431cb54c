#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    void
    set_up_symmetry(BoundaryCondition &condition)
    {
      condition.section.describe("A plane of symmetry, along which the "
                                 "material slides without friction.");
      condition.motion = BoundaryCondition::Motion::in_plane;
    }

    const BoundaryTypes::Entry symmetry_entry("symmetry", set_up_symmetry);
  } // namespace
} // namespace monofsi
