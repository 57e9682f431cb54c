#include <monofsi/base/table.h>
#include <monofsi/physics/boundary_condition.h>

namespace monofsi
{
  namespace
  {
    std::shared_ptr<const Table>
    read_table(const Section &section)
    {
      const auto file = section.path(
        "Table", "", "A file of times and values: `table` in the formula.");
      const auto period = section.optional_number(
        "Period", Range::positive(), "The table repeats after this time [s].");
      if (std::error_code ignored;
          !file.empty() && !std::filesystem::exists(file, ignored))
        section.fail(
          "Table",
          "there is no file " + file.string() +
            ". A path is relative to the parameter file that holds it.");
      if (!file.empty())
        return std::make_shared<Table>(file, period);
      if (period)
        section.fail("Period", "it repeats a table, but no 'Table' is set.");
      return nullptr;
    }

    Windkessel
    read_windkessel(const Section &section)
    {
      Windkessel w;
      w.proximal_resistance = section.number("Proximal resistance",
                                             required,
                                             Range::non_negative(),
                                             "At the outlet [Pa s/m^3].");
      w.distal_resistance   = section.number("Distal resistance",
                                           required,
                                           Range::non_negative(),
                                           "Beyond the compliance [Pa s/m^3].");
      w.compliance          = section.number(
        "Compliance", required, Range::non_negative(), "[m^3/Pa]");
      w.distal_pressure  = section.formula("Distal pressure",
                                          "0",
                                          1,
                                          "Beyond both resistances [Pa].",
                                          {false, read_table(section)});
      w.initial_pressure = section.optional_number(
        "Initial pressure",
        Range::any(),
        "In the compliance at t = 0 [Pa]. Without it, that of the steady flow "
        "in a steady start, and otherwise 0.");
      if (w.distal_pressure.depends_on_space())
        section.fail("Distal pressure", "it may depend on time only.");
      return w;
    }
  } // namespace

  double
  Windkessel::stored_pressure(const Step  &step,
                              const double past,
                              const double flow_rate) const
  {
    if (is_held(step))
      return step.load * *initial_pressure;

    const double drain =
      step.load * distal_pressure.value({}, step.balance_time());
    return past + (distal_resistance * flow_rate + drain - past) /
                    (step.theta + distal_resistance * compliance * step.rate);
  }

  double
  Windkessel::outlet_pressure(const Step  &step,
                              const double past,
                              const double flow_rate) const
  {
    return step.theta * stored_pressure(step, past, flow_rate) +
           (1 - step.theta) * past + proximal_resistance * flow_rate;
  }

  double
  Windkessel::resistance(const Step &step) const
  {
    if (is_held(step))
      return proximal_resistance;
    return proximal_resistance +
           distal_resistance /
             (1 + distal_resistance * compliance * step.velocity_factor());
  }

  const std::vector<std::string> BoundaryCondition::type_names = {
    "displacement",
    "wall",
    "velocity",
    "flow rate",
    "symmetry",
    "free",
    "pressure",
    "traction",
    "windkessel",
    "support"};

  BoundaryCondition::BoundaryCondition(const Section     &section,
                                       const unsigned int dim)
    : section(section)
    , surfaces(section.names("Surfaces",
                             section.label(),
                             "Names or numbers of the mesh's surfaces."))
    , type(static_cast<Type>(
        section.choice("Type", required, type_names, "The condition.")))
  {
    const auto read_value = [&](unsigned int n, const std::string &help) {
      value =
        section.formula("Value",
                        required,
                        n,
                        help,
                        {type == Type::displacement,
                         read_table(section),
                         type == Type::pressure || type == Type::traction});
    };

    if (type == Type::displacement)
      read_value(dim, "On a solid, a component may be `free` [m].");
    else if (type == Type::velocity)
      read_value(dim, "The fluid's velocity [m/s].");
    else if (type == Type::flow_rate)
      read_value(1, "The volume that enters per time [m^3/s].");
    else if (type == Type::pressure)
      read_value(1, "Acts along the moving surface's normal [Pa].");
    else if (type == Type::traction)
      read_value(dim, "Force per undeformed area [Pa].");
    else if (type == Type::windkessel)
      windkessel = read_windkessel(section);
    else if (type == Type::support)
      {
        stiffness = section.number(
          "Stiffness", 0, Range::non_negative(), "Per area [Pa/m].");
        damping = section.number(
          "Damping", 0, Range::non_negative(), "Per area [Pa s/m].");
      }

    if (type == Type::flow_rate && value.depends_on_space())
      section.fail("Value",
                   "a flow rate may depend on time only. For a profile of "
                   "your own use 'Type = velocity'.");

    // A pressure that drives an inflow must not be reduced by default.
    if (is_open() && fits_fluid())
      backflow = section.number(
        "Backflow stabilization",
        type == Type::windkessel ? 1 : 0,
        Range::between(0, 2),
        "The share of the kinetic energy that fluid loses as it enters here.");
  }

  const std::string &
  BoundaryCondition::type_name() const
  {
    return type_names[static_cast<unsigned int>(type)];
  }

  bool
  BoundaryCondition::fits_fluid() const
  {
    return type != Type::traction && type != Type::support;
  }

  bool
  BoundaryCondition::fits_solid() const
  {
    return type != Type::velocity && type != Type::flow_rate &&
           type != Type::windkessel;
  }

  bool
  BoundaryCondition::is_open() const
  {
    return type >= Type::free;
  }

  bool
  BoundaryCondition::has_force() const
  {
    return type > Type::free || backflow > 0;
  }
} // namespace monofsi
