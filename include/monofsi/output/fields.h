#pragma once

#include <monofsi/output/settings.h>
#include <monofsi/output/snapshot.h>
#include <monofsi/output/wall_shear.h>

#include <filesystem>

namespace monofsi
{
  /// Writes the solution on the deformed mesh, as `STEM.vtu` from one rank, or
  /// as `STEM.pvtu` and a piece per rank. Returns the name to open.
  template <int dim>
  std::filesystem::path
  write_fields(const Level<dim>            &level,
               const Snapshot              &snapshot,
               const WallShear<dim>        &wall_shear,
               bool                         with_averages,
               const std::filesystem::path &stem);

  /// The solution along a line, as the text of a CSV file, on rank 0. Points
  /// outside the deformed mesh are left out.
  template <int dim>
  std::string
  sample_line(const Level<dim>           &level,
              const Snapshot             &snapshot,
              const OutputSettings::Line &line);
} // namespace monofsi
