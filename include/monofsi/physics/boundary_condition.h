#pragma once

#include <monofsi/base/parameters.h>
#include <monofsi/physics/step.h>

#include <string>
#include <vector>

namespace monofsi
{
  /// A resistance that leads into a compliance, which drains through a second
  /// resistance. Its state is the pressure P in the compliance:
  ///
  ///     C dP/dt = Q - (P - P_distal)/R_distal,    p_outlet = P + R_proximal Q.
  struct Windkessel
  {
    double proximal_resistance = 0, distal_resistance = 0, compliance = 0;
    std::optional<double> initial_pressure;
    Formula               distal_pressure;

    /// Whether P lags behind the flow. If not, it has no initial value.
    bool
    has_memory() const
    {
      return distal_resistance * compliance > 0;
    }

    /// Whether P stays at its initial value in a step.
    bool
    is_held(const Step &step) const
    {
      return step.starts_run && initial_pressure && has_memory();
    }

    /// P at the end of a step, from the flow rate at its balance time.
    double
    stored_pressure(const Step &step, double past, double flow_rate) const;

    /// The outlet's pressure at the balance time.
    double
    outlet_pressure(const Step &step, double past, double flow_rate) const;

    /// The factor of the flow rate in outlet_pressure().
    double
    resistance(const Step &step) const;
  };

  /// One `subsection Boundary`.
  struct BoundaryCondition
  {
    /// Where conditions meet at a node, the earlier type wins.
    enum class Type
    {
      displacement,
      wall,
      velocity,
      flow_rate,
      symmetry,
      free,
      pressure,
      traction,
      windkessel,
      support
    };
    static const std::vector<std::string> type_names;

    BoundaryCondition(const Section &section, unsigned int dim);

    const std::string &
    type_name() const;

    bool
    fits_fluid() const;

    bool
    fits_solid() const;

    /// Whether a stress is prescribed, so that material moves as it likes.
    bool
    is_open() const;

    /// Whether the fluid's velocity is prescribed, and may cross the boundary.
    bool
    prescribes_flow() const
    {
      return type == Type::velocity || type == Type::flow_rate;
    }

    /// Whether the condition adds an integral to the momentum balance.
    bool
    has_force() const;

    Section                  section;
    std::vector<std::string> surfaces;
    Type                     type;
    Formula                  value;
    Windkessel               windkessel;
    double                   stiffness = 0, damping = 0, backflow = 0;
  };
} // namespace monofsi
