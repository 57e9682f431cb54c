#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/start_pressure.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// An outlet below this fraction of the prestress's pressure is taken for
    /// an oversight. A heartbeat's own swing is about a third of that pressure.
    constexpr double least_start_pressure = 0.5;

    /// The volume per time that the boundary values drive in.
    double
    prescribed_inflow(const Domain &domain, const double time)
    {
      using Inflow  = BoundaryCondition::Inflow;
      double inflow = 0;
      for (const BoundaryCondition &condition : domain.conditions)
        if (condition.inflow == Inflow::flow_rate)
          inflow += condition.value.value({}, time);
        else if (condition.inflow == Inflow::velocity)
          for (const CellFace &face : domain.faces_of(condition))
            inflow -=
              Vector3(condition.value.vector(domain.mesh.center(face), time)) *
              domain.mesh.normal(face) * domain.mesh.measure(face);
      return inflow;
    }

    /// The pressure on a face of an opening in the first step. A model of an
    /// outlet is given all the inflow, which is the most that it can get.
    double
    start_pressure(const Domain               &domain,
                   const Domain::BoundaryFace &face,
                   const Step                 &step)
    {
      const BoundaryCondition &condition = *face.condition;
      if (condition.outlet)
        return condition.outlet->pressure(step,
                                          condition.outlet->initial_value(),
                                          prescribed_inflow(domain, step.time));
      if (condition.load == BoundaryCondition::Load::pressure)
        return condition.value.value(domain.mesh.center(face.face), step.time);
      return 0;
    }
  } // namespace

  void
  warn_of_unpressurized_outlets(const Case &input, const Domain &domain)
  {
    if (domain.prestress == 0 || input.time.steady() ||
        input.time.start != TimeSettings::Start::initial_velocity)
      return;

    // Only a body of fluid that bears on a prestressed face counts.
    const std::vector<int> body =
      domain.components([](const Material &m) { return !m.is_solid(); });
    std::vector<bool> is_pressurized(body.size());
    for (const CellFace &face : domain.prestressed_faces)
      if (body[face.cell] >= 0)
        is_pressurized[body[face.cell]] = true;

    Step step;
    step.time = step.size = input.time.step;
    step.rate = step.end_rate = 1 / step.size;
    for (const BoundaryCondition &condition : domain.conditions)
      {
        const auto face = std::find_if(
          domain.boundary.begin(), domain.boundary.end(), [&](const auto &f) {
            return f.condition == &condition && body[f.face.cell] >= 0 &&
                   is_pressurized[body[f.face.cell]];
          });
        if (face == domain.boundary.end() || !condition.is_open() ||
            condition.force)
          continue;

        double pressure = domain.prestress;
        try
          {
            pressure = start_pressure(domain, *face, step);
          }
        catch (const InputError &)
          {
            // A formula that fails ends the run with a message of its own.
          }
        if (pressure / domain.prestress < least_start_pressure)
          logging::warning(
            condition.section.where("Type") +
            fmt::format(
              ": this opening starts at a pressure of about {:.3g}, but the "
              "mesh is the shape under the Prestress of {:.6g}, so the solid "
              "will recoil at once and drive the fluid out. {}",
              pressure,
              domain.prestress,
              condition.outlet ?
                "Set the opening's 'Initial pressure' to that of the "
                "Prestress, "
                "or 'Time/Start = steady state'." :
                "Give the opening the pressure of the Prestress, or set "
                "'Time/Start = steady state'."));
      }
  }
} // namespace monofsi
