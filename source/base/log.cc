#include <monofsi/base/log.h>

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <iostream>

namespace monofsi::logging
{
  namespace
  {
    bool          silent = false, bar_is_shown = false;
    std::string   backlog;
    std::ofstream copy;

    std::vector<std::string> given_warnings;

    void
    keep(const std::string &text)
    {
      if (copy.is_open())
        copy << text << std::endl;
      else
        backlog += text + '\n';
    }

    void
    erase_bar()
    {
      if (bar_is_shown)
        std::cout << "\r\033[K" << std::flush;
      bar_is_shown = false;
    }
  } // namespace

  void
  silence()
  {
    silent = true;
  }

  void
  copy_to(const std::filesystem::path &file)
  {
    if (silent)
      return;
    copy.close();
    copy.open(file, std::ios::app);
    copy << backlog << std::flush;
    backlog.clear();
  }

  void
  line(const std::string &text)
  {
    if (silent)
      return;
    erase_bar();
    std::cout << text << std::endl;
    keep(text);
  }

  void
  warning(const std::string &text)
  {
    if (silent ||
        std::count(given_warnings.begin(), given_warnings.end(), text) > 0)
      return;
    given_warnings.push_back(text);
    erase_bar();
    std::cerr << "Warning: " + text + '\n' << std::flush;
    keep("Warning: " + text);
  }

  const std::vector<std::string> &
  warnings()
  {
    return given_warnings;
  }

  void
  error(const std::string &text)
  {
    erase_bar();
    std::cerr << "monofsi: " + text + '\n' << std::flush;
    keep("monofsi: " + text);
  }

  void
  progress(const std::string &text, const std::string &bar)
  {
    winsize window{};
    if (silent || ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0)
      return line(text);

    // A line that wraps could not be erased.
    erase_bar();
    const std::size_t width = window.ws_col > 0 ? window.ws_col - 1 : 79;
    std::cout << (bar.size() + text.size() > width ? text.substr(0, width) :
                                                     bar + text)
              << std::flush;
    bar_is_shown = true;
    keep(text);
  }
} // namespace monofsi::logging
