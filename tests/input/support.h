#pragma once

#include <monofsi/base/errors.h>
#include <monofsi/input/parameters.h>

#include <gmock/gmock.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>

namespace monofsi::testing
{
  /// The message of the InputError that @p work throws.
  template <typename Work>
  std::string
  refusal_of(const Work &work)
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        return error.what();
      }
    return "(accepted)";
  }

  /// Matches a text that holds all @p parts.
  template <typename... Parts>
  auto
  says(const Parts &...parts)
  {
    return ::testing::AllOf(::testing::HasSubstr(parts)...);
  }

  inline Parameters
  parameters_of(const std::string &text)
  {
    Parameters parameters;
    parameters.read_text(text, "case.prm");
    return parameters;
  }

  /// A directory for one test.
  class Scratch
  {
  public:
    Scratch()
    {
      std::string name =
        std::filesystem::temp_directory_path() / "monofsi-XXXXXX";
      if (!mkdtemp(name.data()))
        throw std::runtime_error("No temporary directory can be made.");
      path = std::filesystem::canonical(name);
    }

    Scratch(const Scratch &) = delete;

    ~Scratch()
    {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);
    }

    std::filesystem::path
    write(const std::string &name, const std::string &bytes) const
    {
      std::filesystem::create_directories((path / name).parent_path());
      std::ofstream(path / name, std::ios::binary) << bytes;
      return path / name;
    }

    std::filesystem::path path;
  };
} // namespace monofsi::testing
