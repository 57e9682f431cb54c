#include <monofsi/base/errors.h>
#include <monofsi/base/files.h>
#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/input/parameter_tree.h>
#include <monofsi/output/run_directory.h>

#include <fmt/core.h>
#include <zlib.h>

#include <fstream>
#include <regex>

namespace monofsi
{
  namespace fs = std::filesystem;

  namespace
  {
    /// The second line of parameters.prm. Format 1 had none.
    const std::string record_format = "# Format 2";

    /// The checkpoints come first, so that they never outlive their rows.
    constexpr std::array own_files = {RunDirectory::previous_checkpoint,
                                      RunDirectory::checkpoint,
                                      RunDirectory::summary,
                                      RunDirectory::statistics,
                                      RunDirectory::collection,
                                      RunDirectory::log,
                                      RunDirectory::jacobian,
                                      RunDirectory::residual};

    bool
    is_marked(const fs::path &directory)
    {
      std::ifstream in(directory / RunDirectory::parameters);
      std::string   line;
      return std::getline(in, line) && line == prm::record_mark;
    }

    /// The files in `fields/` that have our names, from step @p first on.
    std::vector<fs::path>
    step_files(const fs::path &directory, const unsigned long first)
    {
      const std::regex own(
        R"((?:solution-(\d{6,10}|last-good)(?:\.\d+)?\.p?vtu|line-.*-(\d{6,10})\.csv)(?:\.part)?)");
      std::vector<fs::path> files;
      std::error_code       ignored;
      for (const auto &entry :
           fs::directory_iterator(directory / "fields", ignored))
        {
          const std::string name = entry.path().filename();
          if (std::smatch match; std::regex_match(name, match, own))
            if (match[1] == "last-good" ||
                std::stoul(match.str(1) + match.str(2)) >= first)
              files.push_back(entry.path());
        }
      return files;
    }
  } // namespace

  RunDirectory::RunDirectory(fs::path directory, const Mode mode)
    : path(std::move(directory))
    , mode(mode)
  {
    parallel::on_root([&] {
      std::error_code ignored;

      if (fs::exists(path, ignored) && !fs::is_directory(path, ignored))
        throw InputError(path.string() +
                         " is a file. Name a directory with --output.");

      if (fs::exists(path, ignored))
        lock.emplace(path);
      has_checkpoint = holds_checkpoint(path);
      if (has_checkpoint && mode == Mode::fresh)
        throw InputError(
          path.string() +
          " holds a checkpoint. Continue that run with --resume, replace it "
          "with --overwrite, or choose another directory with --output.");
      if (is_marked(path) || has_checkpoint)
        return;

      std::vector<fs::path> files = step_files(path, 0);
      for (const char *name : own_files)
        files.push_back(path / name);
      files.push_back(path / parameters);
      for (const fs::path &file : files)
        if (fs::exists(file, ignored))
          throw InputError(
            file.string() +
            " was not written by monofsi, and this run would replace it. "
            "Move it, or choose another directory with --output.");
    });
    has_checkpoint = parallel::max(has_checkpoint) > 0;
  }

  std::string
  RunDirectory::upgrade_parameters(const std::string &text)
  {
    if (text.rfind(prm::record_mark + "\n\n", 0) != 0)
      return text;

    // Format 1 wrote this line where the user had left the pressure out.
    return std::regex_replace(text,
                              std::regex("\n *set Initial pressure *= 0\n"),
                              "\n\n");
  }

  bool
  RunDirectory::holds_checkpoint(const fs::path &path)
  {
    std::error_code ignored;
    return fs::exists(path / checkpoint, ignored) ||
           fs::exists(path / previous_checkpoint, ignored);
  }

  void
  RunDirectory::open(const std::string &parameters_as_used,
                     const unsigned int step) const
  {
    parallel::on_root([&] {
      std::error_code error;
      fs::create_directories(path / "fields", error);
      if (error)
        throw OutputError("Cannot create " + path.string() + ": " +
                          error.message() +
                          ". Choose another directory with --output.");

      if (!lock)
        lock.emplace(path);

      if (!resumes())
        for (const char *name : own_files)
          {
            fs::remove(path / name);
            fs::remove(unfinished(path / name));
          }
      fs::remove(path / summary);
      for (const fs::path &file : step_files(path, resumes() ? step + 1 : 0))
        fs::remove(file);

      replace_file(path / parameters,
                   prm::record_mark + "\n" + record_format + "\n\n" +
                     parameters_as_used);
      logging::copy_to(path / log);
    });
  }

  fs::path
  RunDirectory::fields(const unsigned int step) const
  {
    return path / "fields" / fmt::format("solution-{:06}", step);
  }

  fs::path
  RunDirectory::last_good_fields() const
  {
    return path / "fields" / "solution-last-good";
  }

  fs::path
  RunDirectory::line(const std::string &label, const unsigned int step) const
  {
    // A label may hold anything, even "../".
    std::string name;
    for (const unsigned char c : label)
      name +=
        c >= 128 || std::isalnum(c) != 0 || c == '_' || c == '-' || c == ' ' ?
          std::string(1, static_cast<char>(c)) :
          fmt::format("%{:02X}", c);

    // A file's name has at most 255 bytes. A checksum keeps shortened names
    // apart.
    if (name.size() > 234)
      {
        const unsigned long sum =
          crc32_z(0, reinterpret_cast<const Bytef *>(name.data()), name.size());
        std::size_t length = 150;
        while ((name[length] & 0xc0) == 0x80 || name[length - 1] == '%' ||
               name[length - 2] == '%')
          --length;
        name = fmt::format("{}~{:08x}", name.substr(0, length), sum);
      }
    return path / "fields" / fmt::format("line-{}-{:06}.csv", name, step);
  }
} // namespace monofsi
