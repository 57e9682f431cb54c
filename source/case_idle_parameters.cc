// Which parameters have no effect, given the others.

#include <monofsi/case.h>

namespace monofsi
{
  namespace
  {
    const std::string is_steady =
      "the run is steady. For a run in time, set 'Time/Scheme'.";

    void
    note_idle_in_steady_run(const Case &input)
    {
      const Section root = input.parameters.root();
      const auto    note = [&](const Section                  &section,
                            const std::vector<std::string> &names) {
        for (const std::string &name : names)
          section.note_idle(name, is_steady, input.time.section, "Scheme");
      };
      note(input.time.section,
           {"Step",
            "End",
            "Theta",
            "Error tolerance",
            "Start",
            "Start from",
            "Until settled",
            "Settling tolerance",
            "First level"});
      note(root.subsection("Output"), {"Average from"});
      note(root.subsection("Checkpoint"), {"Every", "Wall time"});
      for (const Material &material : input.materials)
        if (!material.initial_velocity.is_zero())
          note(material.section, {"Initial velocity"});
      for (const Material &material : input.materials)
        if (material.solid_viscosity > 0)
          note(material.section, {"Viscosity"});
      for (const BoundaryCondition &condition : input.conditions)
        note(condition.section, {"Initial pressure", "Damping"});
    }

    void
    note_idle_in_time(const Case &input)
    {
      const TimeSettings &time = input.time;
      if (time.scheme != TimeSettings::Scheme::crank_nicolson)
        time.section.note_idle(
          "Theta", "the scheme is not Crank-Nicolson.", time.section, "Scheme");
      if (time.settling_values.empty())
        time.section.note_idle("Settling tolerance",
                               "no value is named in 'Until settled'.",
                               time.section,
                               "Until settled");
      if (input.output.average_from >= time.end)
        input.parameters.root().subsection("Output").note_idle(
          "Average from",
          "the run ends before that time.",
          time.section,
          "End");

      for (const Material &material : input.materials)
        if (time.start != TimeSettings::Start::initial_velocity &&
            !material.initial_velocity.is_zero())
          material.section.note_idle("Initial velocity",
                                     "'Time/Start' gives the first state.",
                                     time.section,
                                     "Start");
      for (const BoundaryCondition &condition : input.conditions)
        if (time.start == TimeSettings::Start::checkpoint)
          condition.section.note_idle("Initial pressure",
                                      "the checkpoint gives the first state.",
                                      time.section,
                                      "Start");
    }
  } // namespace

  void
  Case::note_idle_parameters() const
  {
    if (time.steady())
      note_idle_in_steady_run(*this);
    else
      note_idle_in_time(*this);

    if (refinement.goal.empty())
      for (const char *name : {"Tolerance", "Maximum unknowns"})
        refinement.section.note_idle(
          name, "there is no 'Goal'.", refinement.section, "Goal");

    if (prestress.pressure == 0)
      for (const char *name : {"Surfaces", "Unloading"})
        prestress.section.note_idle(
          name, "the 'Pressure' is zero.", prestress.section, "Pressure");

    bool mesh_moves = materials.back().is_solid();
    for (const BoundaryCondition &condition : conditions)
      mesh_moves |= condition.is_driven();
    if (!mesh_moves)
      materials[0].section.note_idle("Mesh motion",
                                     "there is no solid and no moving wall.");

    if (const Section section = parameters.root().subsection("Solver");
        solver.linear.direct)
      section.subsection("Multigrid")
        .note_idle("",
                   "the solver is the direct one.",
                   section.subsection("Linear"),
                   "Method");
  }
} // namespace monofsi
