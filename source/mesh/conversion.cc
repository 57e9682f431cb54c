#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/mesh/conversion.h>

#include <fmt/core.h>

#include <fstream>
#include <set>

namespace monofsi
{
  namespace
  {
    /// How to call the converter that belongs to this program.
    std::string
    converter_command()
    {
      // In a checkout, the program lies in a build directory beside utilities/.
      std::error_code             ignored;
      const std::filesystem::path folder =
        std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
      for (const auto &path : {folder / "monofsi-convert",
                               folder.parent_path() / "utilities/convert"})
        if (std::filesystem::exists(path, ignored))
          return path;
      return "monofsi-convert";
    }

    std::string
    for_the_shell(const std::string &word)
    {
      std::string quoted = "'";
      for (const char c : word)
        quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
      return quoted + "'";
    }

    bool
    has_mesh_surfaces(const std::filesystem::path &folder)
    {
      std::error_code ignored;
      bool found = std::filesystem::exists(folder / "mesh-surfaces", ignored);
      for (const auto &entry :
           std::filesystem::directory_iterator(folder, ignored))
        found |=
          std::filesystem::exists(entry.path() / "mesh-surfaces", ignored);
      return found;
    }
  } // namespace

  bool
  needs_converting(const std::filesystem::path &path)
  {
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored))
      return has_mesh_surfaces(path);
    if (!std::filesystem::is_regular_file(path, ignored))
      return false;

    std::string bytes(4000, ' ');
    std::ifstream(path, std::ios::binary)
      .read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    const std::string_view start  = trim(bytes);
    const auto             begins = [&](const std::string_view mark) {
      return start.substr(0, mark.size()) == mark;
    };
    const auto has = [&](const std::string_view mark) {
      return start.find(mark) != std::string_view::npos;
    };

    const std::string           ending  = name_key(path.extension().string());
    const std::set<std::string> endings = {".bdf",
                                           ".fem",
                                           ".nas",
                                           ".mesh",
                                           ".meshb"},
                                packed  = {".xml", ".cas"};
    return begins("\x89HDF") || begins("CDF") || begins("# vtk") ||
           begins("MeshVersionFormatted") ||
           (begins("(") && ending != ".prm") ||
           (begins("<") &&
            (has("<VTKFile") || has("<Xdmf") || has("<dolfin"))) ||
           (endings.count(ending) > 0 && !begins("*") && !has("$MeshFormat") &&
            (ending != ".mesh" || has("MeshVersionFormatted"))) ||
           (ending == ".gz" &&
            packed.count(name_key(path.stem().extension().string())) > 0);
  }

  std::string
  conversion_advice(const std::filesystem::path &path)
  {
    std::filesystem::path output =
      path.has_filename() ? path : path.parent_path();
    if (output.extension() == ".gz")
      output.replace_extension();
    output.replace_extension(output.extension() == ".msh" ? ".gmsh.msh" :
                                                            ".msh");
    return fmt::format("{}: monofsi does not read this format itself. Convert "
                       "it with: {} {} -o {}",
                       path.c_str(),
                       for_the_shell(converter_command()),
                       for_the_shell(path),
                       for_the_shell(output));
  }
} // namespace monofsi
