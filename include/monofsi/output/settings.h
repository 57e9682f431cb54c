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

    std::vector<Probe>       probes;
    std::vector<Surface>     surfaces;
    std::vector<Line>        lines;
    std::vector<std::string> quantities;

    unsigned int fields_every;
    double       average_from;
    bool         condition_numbers, export_matrix;

    unsigned int          checkpoint_every;
    std::optional<double> wall_time;
  };
} // namespace monofsi
