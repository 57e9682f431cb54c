#pragma once

#include <monofsi/case.h>

#include <optional>

namespace monofsi
{
  /// The parameter file that `monofsi MESH --check` prints. Its materials and
  /// conditions are guessed from the names of the mesh's groups, and then
  /// corrected until they fit the mesh.
  class Starter
  {
  public:
    /// The @p overrides are those of `--set`. They win over the guesses, and an
    /// InputError is thrown if they do not fit. This does not communicate.
    Starter(const std::filesystem::path    &file,
            const std::vector<std::string> &overrides);

    /// The case that the file describes.
    const Case &
    input() const
    {
      return *parsed;
    }

    const std::string &
    text() const
    {
      return printed;
    }

    /// The mesh as the case scales and divides it, but not smoothed.
    CoarseMesh mesh;

  private:
    std::optional<Case> parsed;
    std::string         printed;
  };
} // namespace monofsi
