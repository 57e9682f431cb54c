#pragma once

#include <monofsi/input/parameters.h>

namespace monofsi
{
  /// What is written, and when.
  struct OutputSettings
  {
    OutputSettings(const Section &root, unsigned int dim);

    struct Probe
    {
      Section     section;
      Coordinates point;
    };

    struct Surface
    {
      Section                  section;
      std::vector<std::string> names, regions;
    };

    struct Line
    {
      Section      section;
      Coordinates  start, end;
      unsigned int n_points;
    };

    /// One monitored value: of which probe, surface or quantity, and which
    /// component of it.
    struct Column
    {
      enum class Kind
      {
        probe,
        force,
        flow_rate,
        mean_pressure,
        area,
        quantity
      };

      std::string  name;
      Kind         kind;
      unsigned int index, component = 0;

      bool
      is_pressure(const unsigned int dim) const
      {
        return kind == Kind::mean_pressure ||
               (kind == Kind::probe && component == 2 * dim);
      }
    };

    std::vector<std::string>
    column_names() const;

    /// The place of a column, by the name that a user gives it.
    std::optional<unsigned int>
    find_column(const std::string &name) const;

    std::vector<Probe>       probes;
    std::vector<Surface>     surfaces;
    std::vector<Line>        lines;
    std::vector<std::string> quantities;
    std::vector<Column>      columns;

    unsigned int fields_every;
    double       average_from;
    bool         condition_numbers, export_matrix;

    unsigned int          checkpoint_every;
    std::optional<double> wall_time;
  };
} // namespace monofsi
