#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    /// A resistance that leads into a compliance, which drains through a second
    /// resistance. It stores the pressure P in the compliance:
    ///
    ///     C dP/dt = Q - (P - P_distal)/R_distal,   p_outlet = P + R_proximal
    ///     Q.
    class Windkessel : public OutletModel
    {
    public:
      explicit Windkessel(BoundaryCondition &condition)
      {
        const Section &section = condition.section;
        proximal_resistance    = section.number("Proximal resistance",
                                             required,
                                             Range::non_negative(),
                                             "At the outlet [Pa s/m^3].");
        distal_resistance      = section.number("Distal resistance",
                                           required,
                                           Range::non_negative(),
                                           "Beyond the compliance [Pa s/m^3].");
        compliance             = section.number(
          "Compliance", required, Range::non_negative(), "[m^3/Pa]");

        condition.read_value(
          1, "Beyond both resistances [Pa].", "Distal pressure", "0");
        distal_pressure = condition.value;
        if (distal_pressure.depends_on_space())
          section.fail("Distal pressure", "it may depend on time only.");

        initial_pressure = section.optional_number(
          "Initial pressure",
          Range::any(),
          "In the compliance at t = 0 [Pa]. Without it, that of the steady "
          "flow in a steady start, and otherwise 0.");
        if (!has_memory() && initial_value() != 0)
          section.note_idle("Initial pressure",
                            "a Windkessel without a compliance and a distal "
                            "resistance stores no pressure.");
      }

      double
      pressure(const Step  &step,
               const double past,
               const double flow_rate) const override
      {
        return step.theta * stored_value(step, past, flow_rate) +
               (1 - step.theta) * past + proximal_resistance * flow_rate;
      }

      double
      resistance(const Step &step) const override
      {
        if (is_held(step))
          return proximal_resistance;
        return proximal_resistance +
               distal_resistance /
                 (1 + distal_resistance * compliance * step.velocity_factor());
      }

      double
      stored_value(const Step  &step,
                   const double past,
                   const double flow_rate) const override
      {
        if (is_held(step))
          return step.load * initial_value();

        const double drain =
          step.load * distal_pressure.value({}, step.balance_time());
        return past +
               (distal_resistance * flow_rate + drain - past) /
                 (step.theta + distal_resistance * compliance * step.rate);
      }

      double
      initial_value() const override
      {
        return initial_pressure.value_or(0);
      }

    private:
      /// Whether P lags behind the flow. If it does not, it has no initial
      /// value.
      bool
      has_memory() const
      {
        return distal_resistance * compliance > 0;
      }

      /// In the steady state from which a run starts, P keeps its initial
      /// value.
      bool
      is_held(const Step &step) const
      {
        return step.starts_run && initial_pressure && has_memory();
      }

      double                proximal_resistance, distal_resistance, compliance;
      std::optional<double> initial_pressure;
      Formula               distal_pressure;
    };

    void
    set_up_windkessel(BoundaryCondition &condition)
    {
      condition.section.describe("For the fluid: an outlet into a resistance, "
                                 "a compliance and a second resistance.");
      condition.fits_solid = false;
      condition.outlet     = std::make_shared<Windkessel>(condition);
      condition.read_backflow(1);
    }

    const BoundaryTypes::Entry windkessel_entry("windkessel",
                                                set_up_windkessel);
  } // namespace
} // namespace monofsi
