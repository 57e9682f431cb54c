#pragma once

#include <monofsi/mesh/readers/abaqus/block.h>
#include <monofsi/mesh/readers/raw_mesh.h>

#include <list>

namespace monofsi::readers
{
  /// All blocks of an Abaqus file and of the files that it includes, in order.
  ///
  /// Only regular files in or below the mesh's directory may be included, so
  /// that a mesh from a stranger cannot read the user's other files.
  class AbaqusDeck
  {
  public:
    /// The text must outlive the deck.
    AbaqusDeck(std::string_view text, RawMesh &mesh);

    std::vector<AbaqusBlock> blocks;

  private:
    struct File
    {
      std::string name, text;
    };

    void
    read(std::string_view text, const std::string &name);

    /// Reads the file that the option `input` of a @p block in the file @p from
    /// names.
    void
    include(const AbaqusBlock &block, const std::filesystem::path &from);

    std::filesystem::path
    find(const AbaqusBlock &block, const std::filesystem::path &from) const;

    RawMesh                           &mesh;
    std::list<File>                    files;
    std::vector<std::filesystem::path> open_files;
    std::uintmax_t                     n_bytes;
  };
} // namespace monofsi::readers
