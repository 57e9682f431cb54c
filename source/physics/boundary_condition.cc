#include <monofsi/input/table.h>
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
  } // namespace

  BoundaryCondition::BoundaryCondition(const Section     &section,
                                       const unsigned int dim)
    : section(section)
    , dim(dim)
    , surfaces(section.names("Surfaces",
                             section.label(),
                             "Names or numbers of the mesh's surfaces."))
  {
    const std::string help = "The condition.";
    type_name              = BoundaryTypes::names()[section.choice(
      "Type", required, BoundaryTypes::names(), help)];
    BoundaryTypes::read(section,
                        "Type",
                        required,
                        help,
                        [&](const auto &set_traits) { set_traits(*this); });
  }

  void
  BoundaryCondition::read_value(const unsigned int                n_components,
                                const std::string                &help,
                                const std::string                &name,
                                const std::optional<std::string> &fallback)
  {
    FormulaOptions options;
    options.allows_free        = is_driven();
    options.allows_moved_point = load != Load::none;
    options.table              = read_table(section);
    value = section.formula(name, fallback, n_components, help, options);

    if (!value.uses_table())
      section.note_idle("Table",
                        "'" + name + "' does not use the word 'table'.",
                        section,
                        name);
  }

  void
  BoundaryCondition::read_backflow(const double fallback)
  {
    backflow = section.number(
      "Backflow stabilization",
      fallback,
      Range::between(0, 2),
      "The share of the kinetic energy that fluid loses as it enters here.");
  }

  unsigned int
  BoundaryCondition::rank() const
  {
    const std::array order = {is_driven(),
                              is_fixed(),
                              inflow == Inflow::velocity,
                              inflow == Inflow::flow_rate,
                              is_plane()};
    return std::find(order.begin(), order.end(), true) - order.begin();
  }
} // namespace monofsi
