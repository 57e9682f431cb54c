#include <monofsi/base/errors.h>
#include <monofsi/input/input_limits.h>
#include <monofsi/input/text.h>
#include <monofsi/input/text_files.h>
#include <monofsi/mesh/readers/abaqus/deck.h>
#include <monofsi/mesh/readers/readers.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi::readers
{
  namespace fs = std::filesystem;

  AbaqusDeck::AbaqusDeck(const std::string_view text, RawMesh &mesh)
    : mesh(mesh)
    , n_bytes(text.size())
  {
    std::error_code ignored;
    open_files.push_back(fs::weakly_canonical(mesh.file, ignored));
    read(text, files.emplace_back(File{mesh.file.string(), ""}).name);
  }

  void
  AbaqusDeck::read(const std::string_view text, const std::string &name)
  {
    for (Scanner in(text, name.c_str());
         AbaqusBlock::follows(in) || !in.at_end();)
      if (!AbaqusBlock::follows(in))
        {
          // Data belong to the last keyword, in whichever file that stood.
          // CalculiX passes over what comes before the first.
          if (blocks.empty())
            in.rest_of_line();
          else
            blocks.back().add_data(in);
        }
      else if (const AbaqusBlock block(in); block.is("Include"))
        include(block, name);
      else
        {
          blocks.push_back(block);
          const auto describes_mesh = [&](const char *keyword) {
            return block.is(keyword);
          };
          const std::array keywords = {
            "Node", "Element", "Nset", "Elset", "Surface"};
          if (block.option("input") &&
              std::any_of(keywords.begin(), keywords.end(), describes_mesh))
            include(block, name);
        }
  }

  fs::path
  AbaqusDeck::find(const AbaqusBlock &block, const fs::path &from) const
  {
    const std::string name =
      replace_all(block.required_option(block.option("file") ? "file" :
                                                               "input"),
                  "\\",
                  "/");
    if (!mesh.may_include || name.size() > input_limits::path_length ||
        name.find('\0') != name.npos)
      block.fail("the file " + excerpt(name) + " cannot be included here.");

    // The programs look in the directory in which they run, which is that of
    // the main file. Some files count from the file that includes them.
    std::error_code error;
    fs::path        path = mesh.file.parent_path() / name;
    if (const fs::path other = from.parent_path() / name;
        !fs::exists(path, error) && fs::exists(other, error))
      path = other;

    const fs::path home =
      fs::weakly_canonical(mesh.file.parent_path() / ".", error);
    const fs::path below =
      fs::weakly_canonical(fs::absolute(path), error).lexically_relative(home);
    if (error || below.empty() || *below.begin() == "..")
      block.fail("the file " + excerpt(name) +
                 " lies outside the mesh's directory. Copy it there, and name "
                 "that copy.");
    return path;
  }

  void
  AbaqusDeck::include(const AbaqusBlock &block, const fs::path &from)
  {
    const fs::path path     = find(block, from),
                   identity = fs::weakly_canonical(path);
    if (std::count(open_files.begin(), open_files.end(), identity) > 0)
      block.fail(excerpt(path.filename().string()) +
                 " includes itself by way of this line.");
    if (open_files.size() > input_limits::include_depth ||
        files.size() > input_limits::included_files)
      block.fail(fmt::format(
        "a mesh may include at most {} files, nested at most {} deep.",
        input_limits::included_files,
        input_limits::include_depth));

    std::string bytes;
    try
      {
        bytes =
          read_bytes(path, "included file", mesh_limits::file_bytes - n_bytes);
      }
    catch (const InputError &error)
      {
        block.fail(error.what());
      }
    n_bytes += bytes.size();
    mesh.note_more_bytes(bytes.size());

    const File &file =
      files.emplace_back(File{path.string(), mesh_text(std::move(bytes))});
    open_files.push_back(identity);
    read(file.text, file.name);
    open_files.pop_back();
  }
} // namespace monofsi::readers
