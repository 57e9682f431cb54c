#pragma once

#include <monofsi/base/files.h>

#include <filesystem>
#include <optional>
#include <string>

namespace monofsi
{
  /// The output directory: which files in it are ours, and whether a run may
  /// replace them.
  class RunDirectory
  {
  public:
    static constexpr const char *statistics = "statistics.csv";
    static constexpr const char *summary    = "summary.json";
    static constexpr const char *collection = "solution.pvd";
    static constexpr const char *parameters = "parameters.prm";
    static constexpr const char *log        = "log.txt";
    static constexpr const char *checkpoint = "checkpoint.bin";
    static constexpr const char *previous_checkpoint =
      "checkpoint.previous.bin";
    static constexpr const char *jacobian = "jacobian.mtx";
    static constexpr const char *residual = "residual.mtx";

    enum class Mode
    {
      fresh,
      overwrite,
      resume
    };

    /// Changes nothing yet. Refuses a directory with a checkpoint, or with
    /// someone else's file of one of our names, unless @p mode allows it.
    RunDirectory(std::filesystem::path path, Mode mode);

    static bool
    holds_checkpoint(const std::filesystem::path &path);

    /// Rewrites the `parameters.prm` of an older format so that it keeps its
    /// meaning. Any other text comes back as it is.
    static std::string
    upgrade_parameters(const std::string &text);

    /// Whether there is a run to continue.
    bool
    resumes() const
    {
      return has_checkpoint && mode == Mode::resume;
    }

    /// Creates the directory, deletes what earlier runs wrote for the steps
    /// after @p step (everything unless it resumes), and starts the log.
    void
    open(const std::string &parameters_as_used, unsigned int step) const;

    /// Where the fields of a step go, less the file's ending.
    std::filesystem::path
    fields(unsigned int step) const;

    /// The same for the last good state of a run that failed.
    std::filesystem::path
    last_good_fields() const;

    /// Where a line's values go.
    std::filesystem::path
    line(const std::string &label, unsigned int step) const;

    const std::filesystem::path path;
    const Mode                  mode;

  private:
    bool has_checkpoint = false;

    /// On rank 0, from the time at which the directory exists.
    mutable std::optional<DirectoryLock> lock;
  };
} // namespace monofsi
