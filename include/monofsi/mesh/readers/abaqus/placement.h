#pragma once

#include <monofsi/mesh/readers/abaqus/block.h>
#include <monofsi/mesh/unit_cell.h>

namespace monofsi::readers
{
  /// The data of an *Instance: a translation, and then a rotation about an
  /// axis.
  UnitCell::Placement
  read_instance_placement(AbaqusBlock &block);

  /// The data of a *System: an origin, a point on the x axis, and a point in
  /// the x-y plane. With none it is the global system.
  UnitCell::Placement
  read_system(AbaqusBlock &block);

  /// The three coordinates that come next on a line of *Node, in the @p system
  /// that its option names: rectangular, cylindrical or spherical.
  Vector3
  read_node_position(Scanner &line, const std::string &system);

  UnitCell::Placement
  no_placement();
} // namespace monofsi::readers
