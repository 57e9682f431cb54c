#pragma once

#include <monofsi/input/parameters.h>
#include <monofsi/physics/point.h>

#include <optional>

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
    {
      const std::array<std::optional<Unloading>, 3> choices = {
        std::nullopt, Unloading::whole, Unloading::local};
      unloading = choices.at(
        section.choice("Unloading",
                       "automatic",
                       {"automatic", "whole", "local"},
                       "whole needs an unloaded shape. local does without, and "
                       "leaves a residual stress. automatic tries the first, "
                       "and warns if it takes the second."));
    }

    Section                  section;
    double                   pressure;
    std::vector<std::string> surfaces;

    /// Empty if the program is to choose.
    std::optional<Unloading> unloading;
  };
} // namespace monofsi
