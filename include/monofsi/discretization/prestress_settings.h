#pragma once

#include <monofsi/input/parameters.h>

namespace monofsi
{
  /// `subsection Prestress`: the load under which the solid has the mesh's
  /// shape.
  struct PrestressSettings
  {
    explicit PrestressSettings(const Section &section)
      : section(section)
      , pressure(section.number(
          "Pressure",
          0,
          Range::any(),
          "The mesh is the shape under this pressure of the fluid [Pa]."))
      , surfaces(
          section.names("Surfaces",
                        "",
                        "Where it acts. If empty, on the interface; or without "
                        "a fluid, on the one Boundary of Type pressure."))
    {}

    Section                  section;
    double                   pressure;
    std::vector<std::string> surfaces;
  };
} // namespace monofsi
