#include <monofsi/physics/boundary_condition.h>
#include <monofsi/program.h>

using namespace monofsi;

/// Navier's slip: the fluid slides along a flat wall, against a friction in
/// proportion to its velocity.
void
set_up_slip(BoundaryCondition &condition)
{
  const double friction =
    condition.section.number("Friction",
                             required,
                             Range::non_negative(),
                             "Shear stress per velocity [Pa s/m].");

  condition.fits_solid = false;
  condition.motion     = BoundaryCondition::Motion::in_plane;
  condition.force      = [friction](const BoundaryPoint &point) {
    return -friction * (point.area_ratio * point.velocity);
  };
}

const BoundaryTypes::Entry slip("slip", set_up_slip);

int
main(int argc, char **argv)
{
  return run_program(argc, argv);
}
