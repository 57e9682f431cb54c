#pragma once

#include <monofsi/input/names.h>
#include <monofsi/input/parameters.h>
#include <monofsi/input/text.h>

#include <string>

namespace monofsi::testing
{
  /// Asks for parameters as the solver does, with every kind of value, and
  /// gives a text that differs whenever a value does.
  inline std::string
  read_sample_case(const Parameters &parameters)
  {
    std::string values;
    const auto  note = [&](const double x) { values += exact_text(x) + " "; };
    const auto  note_formula = [&](const Formula &formula) {
      for (const double x : formula.vector({0.25, 0.5, 0.75}, 2))
        note(x);
      note(formula.is_free(0));
    };

    const Section      root = parameters.root();
    const unsigned int dim  = root.integer("Dimension", 2, 2, 3, "Of space.");
    root.read_constants();

    const Section mesh = root.subsection("Mesh", "The cells.");
    values += mesh.path("File", required, "The mesh.").string() + " ";
    note(mesh.integer("Levels", 1, 1, 12, "Of refinement."));

    if (const Section fluid = root.subsection("Fluid"); fluid.given())
      {
        note(fluid.number("Density", required, Range::positive(), "[kg/m^3]"));
        note(fluid.number("Viscosity", 1. / 3, Range::positive(), "[Pa s]"));
        note_formula(fluid.formula("Body force", "0", dim, "Per mass."));
      }

    for (const Section &wall : root.labelled("Boundary", "One condition."))
      {
        for (const auto &name : wall.names("Surfaces", wall.label(), "Tags."))
          values += name_key(name) + " ";
        const unsigned int type =
          wall.choice("Type",
                      required,
                      {"wall", "flow rate", "displacement"},
                      "What holds.");
        note(type);
        if (type == 1)
          note_formula(wall.formula("Value", required, 1, "Volume | time."));
        if (type == 2)
          note_formula(
            wall.formula("Value", required, dim, "Length.", {true, nullptr}));
      }

    for (const Section &probe : root.labelled("Probe", "A monitored point."))
      for (const double x : probe.point("Point", dim, "Where."))
        note(x);

    const Section newton = root.subsection("Solver").subsection("Newton");
    note(newton.flag("Line search", true, "Shortens bad steps."));
    note(newton.optional_number("Tolerance", {0, 1, true, true}, "Relative.")
           .value_or(-1));

    parameters.check_all_used();
    return values;
  }
} // namespace monofsi::testing
