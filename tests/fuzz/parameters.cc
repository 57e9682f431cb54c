// Whatever a parameter file holds, reading ends in values or an InputError, and
// the record of an accepted file gives the same values again.

#include <monofsi/base/errors.h>

#include <cstdint>
#include <cstdlib>

#include "../input/sample_case.h"

using namespace monofsi;

/// Each '@' in the input begins another file: "0" is read, and may include "1"
/// to "9". All of them stay in memory. The lines of a file that begins with
/// '!' are overrides.
extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  const auto files = split({reinterpret_cast<const char *>(data), size}, "@");
  Parameters parameters([&](const std::filesystem::path &path) {
    for (std::size_t i = 0; i < files.size() && i < 10; ++i)
      if (path.filename() == std::to_string(i))
        return std::string(files[i]);
    throw InputError("There is no such file.");
  });

  std::string values;
  try
    {
      parameters.read_file("0");
      for (const std::string_view file : files)
        if (file.substr(0, 1) == "!")
          for (const std::string_view line : split(file.substr(1), "\n"))
            parameters.set(std::string(line));
      values = testing::read_sample_case(parameters);
    }
  catch (const InputError &)
    {
      return 0;
    }

  Parameters again;
  again.read_text(parameters.as_used(), "record");
  if (testing::read_sample_case(again) != values ||
      parameters.as_commented_file().empty() ||
      parameters.as_markdown().empty())
    std::abort();
  return 0;
}
