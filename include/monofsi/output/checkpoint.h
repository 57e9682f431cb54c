#pragma once

#include <monofsi/discretization/discretization.h>
#include <monofsi/output/stored_cells.h>

#include <nlohmann/json.hpp>

#include <filesystem>

namespace monofsi
{
  /// Vectors of one level, and notes on what they are. The file lists the
  /// vectors cell by cell in an order that depends on the mesh alone, so any
  /// number of ranks can read it. doc/results.md gives the format.
  struct Checkpoint
  {
    unsigned int        level = 0;
    std::vector<Vector> vectors;
    nlohmann::json      notes;
  };

  /// The header of the latest checkpoint in a @p directory whose header is
  /// whole, if there is one. It tells how the stored run prepared its mesh,
  /// which must be known before the mesh is read. This does not communicate.
  std::optional<nlohmann::json>
  read_checkpoint_header(const std::filesystem::path &directory);

  /// The latest checkpoint of a directory, and the one before it.
  template <int dim>
  class Checkpoints
  {
  public:
    Checkpoints(const Discretization<dim> &discretization,
                std::filesystem::path      directory);

    /// A kill at any instant leaves the old or the new one whole.
    void
    write(const Checkpoint &checkpoint);

    /// The latest one that is whole; it says so if that is not the latest.
    /// One from another mesh, or none, is an InputError.
    Checkpoint
    read();

    /// The equations on whose level the last one that was read has its vectors.
    /// That level is the finest or a coarser one, and need not be the
    /// discretization's own.
    const Equations<dim> &
    source() const
    {
      return *source_equations;
    }

    /// For messages: the settings that gave that level.
    std::string source_settings;

    /// If so, it must not push the good one before it out.
    bool latest_is_damaged = false;

  private:
    /// Throws an OutputError if the file is damaged.
    Checkpoint
    read_file(const std::filesystem::path &path);

    /// Sets source(), or refuses cells that are finer than ours.
    void
    find_source(const StoredCells<dim>      &cells,
                const std::filesystem::path &path);

    const Equations<dim>           *source_equations = nullptr;
    std::unique_ptr<Level<dim>>     other_level;
    std::unique_ptr<Equations<dim>> other_equations;

    const Discretization<dim>  &discretization;
    const std::filesystem::path directory;
  };
} // namespace monofsi
