#include <monofsi/input/names.h>
#include <monofsi/output/sample.h>
#include <monofsi/output/settings.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    std::vector<std::string>
    read_quantities(const Section &section)
    {
      const std::vector<std::string> known = Quantities::names();
      std::string                    help  = "Integrals to monitor, out of:";
      for (const std::string &name : known)
        help += " " + name + (&name == &known.back() ? "." : ",");

      std::vector<std::string> chosen;
      for (const std::string &name : section.names("Quantities", "", help))
        {
          const auto match =
            std::find_if(known.begin(), known.end(), [&](const auto &k) {
              return same_name(k, name);
            });
          if (match == known.end())
            section.fail("Quantities",
                         "there is no quantity '" + name + "'. " +
                           suggest(name, known));
          if (std::count(chosen.begin(), chosen.end(), *match) == 0)
            chosen.push_back(*match);
        }
      return chosen;
    }

    /// A probe's components are displacement, velocity and pressure.
    std::vector<OutputSettings::Column>
    list_columns(const OutputSettings &settings, const unsigned int dim)
    {
      using Kind = OutputSettings::Column::Kind;
      std::vector<OutputSettings::Column> columns;
      for (unsigned int i = 0; i < settings.probes.size(); ++i)
        {
          const std::string &label     = settings.probes[i].section.label();
          unsigned int       component = 0;
          for (const char *field : {".displacement_", ".velocity_"})
            for (unsigned int k = 0; k < dim; ++k)
              columns.push_back(
                {label + field + "xyz"[k], Kind::probe, i, component++});
          columns.push_back({label + ".pressure", Kind::probe, i, component});
        }
      for (unsigned int i = 0; i < settings.surfaces.size(); ++i)
        {
          const std::string &label = settings.surfaces[i].section.label();
          for (unsigned int k = 0; k < dim; ++k)
            columns.push_back(
              {label + ".force_" + "xyz"[k], Kind::force, i, k});
          columns.push_back({label + ".flow_rate", Kind::flow_rate, i});
          columns.push_back({label + ".mean_pressure", Kind::mean_pressure, i});
          columns.push_back({label + ".area", Kind::area, i});
        }
      for (unsigned int i = 0; i < settings.quantities.size(); ++i)
        columns.push_back({settings.quantities[i], Kind::quantity, i});
      return columns;
    }
  } // namespace

  OutputSettings::OutputSettings(const Section &root, const unsigned int dim)
  {
    for (const Section &s : root.labelled(
           "Probe", "Monitors displacement, velocity and pressure at a point."))
      probes.push_back(
        {s, s.point("Point", dim, "In the undeformed mesh, after scaling.")});

    for (const Section &s :
         root.labelled("Surface",
                       "Monitors force, flow rate, mean pressure and area."))
      surfaces.push_back(
        {s,
         s.names("Surfaces",
                 s.label(),
                 "Names or numbers of the mesh's surfaces, or `interface`."),
         s.names("Regions",
                 "",
                 "If set, only the faces of these regions count, each seen "
                 "from its region.")});

    for (const Section &s : root.labelled(
           "Line", "Writes the solution along a line that is fixed in space."))
      lines.push_back({s,
                       s.point("Start", dim, "Its first point."),
                       s.point("End", dim, "Its last point."),
                       s.integer("Points", 101, 2, 100000, "Evenly spaced.")});

    const Section output = root.subsection("Output");
    fields_every         = output.integer(
      "Fields every",
      10,
      0,
      1000000000,
      "Steps; 0 writes no fields. The last step is always among them.");
    quantities = read_quantities(output);
    columns    = list_columns(*this, dim);
    average_from =
      output.number("Average from",
                    0,
                    Range::non_negative(),
                    "When the time averages of wall shear stress begin [s].");
    condition_numbers =
      output.flag("Condition numbers",
                  false,
                  "Estimate them for each Newton step, by a factorisation.");
    export_matrix =
      output.flag("Export matrix",
                  false,
                  "Write the Jacobian and residual of a solve's first Newton "
                  "step in Matrix Market form.");

    const Section checkpoint =
      root.subsection("Checkpoint", "For runs in time.");
    checkpoint_every =
      checkpoint.integer("Every",
                         100,
                         0,
                         1000000000,
                         "Steps; with 0, only when the run ends or stops.");
    wall_time = checkpoint.optional_number(
      "Wall time",
      Range::positive(),
      "Stop, with a checkpoint, before so many seconds have passed.");
  }

  std::vector<std::string>
  OutputSettings::column_names() const
  {
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const Column &column : columns)
      names.push_back(column.name);
    return names;
  }

  std::optional<unsigned int>
  OutputSettings::find_column(const std::string &name) const
  {
    for (unsigned int k = 0; k < columns.size(); ++k)
      if (same_name(columns[k].name, name))
        return k;
    return std::nullopt;
  }
} // namespace monofsi
