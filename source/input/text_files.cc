// From a file on disk to UTF-8 text.

#include <monofsi/base/errors.h>
#include <monofsi/input/names.h>
#include <monofsi/input/text.h>
#include <monofsi/input/text_files.h>

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace monofsi
{
  namespace
  {
    namespace fs = std::filesystem;

    std::string
    advice_for_missing(const fs::path &path)
    {
      std::vector<std::string> neighbors;
      std::error_code          error;
      for (fs::directory_iterator file(path.parent_path() / ".", error);
           file != fs::directory_iterator() && neighbors.size() < 10000;
           file.increment(error))
        if (file->path().filename() != path.filename() &&
            same_name(file->path().extension().string(),
                      path.extension().string()))
          neighbors.push_back(file->path().filename().string());
      std::sort(neighbors.begin(), neighbors.end());

      const auto nearest = nearest_name(path.filename().string(), neighbors);
      return nearest ?
               "Did you mean " + in_quotes(*nearest) + "?" :
               "Check the path, which is relative to the file that names it.";
    }

    void
    append_utf8(std::string &text, const char32_t code)
    {
      const int n_more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
      constexpr char32_t lead[] = {0, 0xc0, 0xe0, 0xf0};
      text += static_cast<char>(lead[n_more] | code >> 6 * n_more);
      for (int i = n_more - 1; i >= 0; --i)
        text += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
    }

    /// The length of the UTF-8 character that begins @p text; 0 if none does.
    std::size_t
    utf8_length(const std::string_view text)
    {
      const auto lead = static_cast<unsigned char>(text[0]);
      if (lead < 0x80)
        return 1;
      const std::size_t n = 2 + (lead >= 0xe0) + (lead >= 0xf0);
      if (lead < 0xc2 || lead > 0xf4 || text.size() < n)
        return 0;

      char32_t code = lead & 0x7f >> n;
      for (std::size_t i = 1; i < n; ++i)
        {
          if ((text[i] & 0xc0) != 0x80)
            return 0;
          code = code << 6 | (text[i] & 0x3f);
        }
      constexpr char32_t least[]   = {0, 0, 0x80, 0x800, 0x10000};
      const bool         surrogate = code >= 0xd800 && code < 0xe000;
      return code >= least[n] && code <= 0x10ffff && !surrogate ? n : 0;
    }

    /// Keeps valid UTF-8 and reads every other byte as Windows-1252, which
    /// also mends a file that two editors have written to.
    std::string
    from_single_bytes(std::string_view bytes)
    {
      // Windows-1252 differs from Unicode only in these 32 places.
      constexpr std::u16string_view from_0x80 =
        u"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
      static_assert(from_0x80.size() == 32);

      std::string text;
      text.reserve(bytes.size());
      while (!bytes.empty())
        {
          const std::size_t n    = utf8_length(bytes);
          const auto        byte = static_cast<unsigned char>(bytes[0]);
          if (n > 0)
            text.append(bytes.substr(0, n));
          else
            append_utf8(text, byte < 0xa0 ? from_0x80[byte - 0x80] : byte);
          bytes.remove_prefix(std::max<std::size_t>(n, 1));
        }
      return text;
    }

    /// @p high is the place, 0 or 1, of the high byte in each pair.
    std::string
    from_utf16(const std::string_view bytes, const std::size_t high)
    {
      const auto unit = [&](const std::size_t i) -> char32_t {
        return static_cast<unsigned char>(bytes[i + high]) << 8 |
               static_cast<unsigned char>(bytes[i + 1 - high]);
      };

      std::string text;
      text.reserve(bytes.size() / 2);
      for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
        {
          char32_t code = unit(i);
          if ((code & 0xfc00) == 0xd800 && i + 3 < bytes.size() &&
              (unit(i + 2) & 0xfc00) == 0xdc00)
            {
              i += 2;
              code = 0x10000 + ((code & 0x3ff) << 10) + (unit(i) & 0x3ff);
            }
          else if ((code & 0xf800) == 0xd800)
            code = 0xfffd;
          append_utf8(text, code);
        }
      return text;
    }

    /// For UTF-16, the place of the high byte. Without a byte-order mark it
    /// shows in the zeros that every ASCII character has there.
    std::optional<std::size_t>
    utf16_order(std::string_view bytes)
    {
      if (bytes.substr(0, 2) == "\xfe\xff")
        return 0;
      if (bytes.substr(0, 2) == "\xff\xfe")
        return 1;

      bytes                = bytes.substr(0, 1000);
      std::size_t zeros[2] = {};
      for (std::size_t i = 0; i < bytes.size(); ++i)
        zeros[i % 2] += bytes[i] == '\0';
      for (const std::size_t high : {0, 1})
        if (4 * zeros[high] > bytes.size() && 8 * zeros[1 - high] < zeros[high])
          return high;
      return std::nullopt;
    }

    void
    unify_line_ends(std::string &text)
    {
      std::size_t length = std::min(text.find('\r'), text.size());
      for (std::size_t i = length; i < text.size(); ++i)
        if (text[i] != '\r')
          text[length++] = text[i];
        // A file that was converted twice has "\r\r\n".
        else if (text.compare(i, 2, "\r\n") != 0 &&
                 text.compare(i, 3, "\r\r\n") != 0)
          text[length++] = '\n';
      text.resize(length);
    }
  } // namespace

  std::string
  read_bytes(const fs::path        &path,
             const std::string_view what,
             const std::uintmax_t   max_bytes)
  {
    const auto refusal = [&](const std::string &reason) {
      return InputError("The " + std::string(what) + " '" + path.string() +
                        "' " + reason);
    };

    // Opening a pipe would wait for a writer, so the kind of file comes first.
    std::error_code       error;
    const fs::file_status status = fs::status(path, error);
    if (status.type() == fs::file_type::not_found)
      throw refusal(
        "does not exist. " +
        advice_for_missing(path.has_parent_path() ? path : "." / path));
    if (error)
      throw refusal("cannot be read: " + error.message() + ".");
    if (fs::is_directory(status))
      throw refusal("is a directory. Name a file in it.");
    if (!fs::is_regular_file(status))
      throw refusal("is a pipe or a device. Save its content to a file.");

    const std::uintmax_t size = fs::file_size(path, error);
    if (!error && size > max_bytes)
      throw refusal(fmt::format("has {} bytes; the limit is {} ({:g} MiB).",
                                size,
                                max_bytes,
                                static_cast<double>(max_bytes) / (1 << 20)));

    std::ifstream file(path, std::ios::binary);
    std::string   bytes(file && !error ? size : 0, '\0');
    if (error ||
        !file.read(bytes.data(), static_cast<std::streamsize>(bytes.size())))
      throw refusal(fmt::format("cannot be read: {}.", std::strerror(errno)));
    return bytes;
  }

  std::string
  decode_text(std::string bytes)
  {
    // Plain ASCII, as nearly all large files are, is not even copied.
    if (const auto high = utf16_order(bytes))
      bytes = from_utf16(bytes, *high);
    else if (std::any_of(bytes.begin(), bytes.end(), [](const char c) {
               return c & 0x80;
             }))
      bytes = from_single_bytes(bytes);

    if (bytes.compare(0, 3, "\ufeff") == 0)
      bytes.erase(0, 3);
    // DOS programs end a file with Ctrl-Z.
    if (!bytes.empty() && bytes.back() == '\x1a')
      bytes.pop_back();
    unify_line_ends(bytes);
    return bytes;
  }
} // namespace monofsi
