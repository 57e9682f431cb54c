#include <monofsi/base/machine.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string>

namespace monofsi
{
  namespace
  {
    volatile std::sig_atomic_t caught = 0;
  }

  double
  available_memory(const std::filesystem::path &root)
  {
    double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                   static_cast<double>(sysconf(_SC_PAGESIZE));
    const auto lower_to = [&](const double limit) {
      if (limit > 0)
        bytes = std::min(bytes, limit);
    };

    // A limit may be set on our own control group or on any above it. A
    // container shows its own as the top one.
    const auto follow = [&](const char           *top,
                            std::filesystem::path group,
                            const char           *name) {
      for (;; group = group.parent_path())
        {
          if (double limit = 0;
              std::ifstream(root / top / group.relative_path() / name) >> limit)
            lower_to(limit);
          if (!group.has_relative_path())
            break;
        }
    };

    // Each line is "number:controllers:group". Version 2 names no controllers.
    std::ifstream groups(root / "proc/self/cgroup");
    for (std::string number, controllers, group;
         std::getline(groups, number, ':') &&
         std::getline(groups, controllers, ':') && std::getline(groups, group);)
      if (controllers.empty())
        follow("sys/fs/cgroup", group, "memory.max");
      else if (("," + controllers + ",").find(",memory,") != std::string::npos)
        follow("sys/fs/cgroup/memory", group, "memory.limit_in_bytes");

    // Slurm may enforce its limit without a control group. It counts in MiB.
    const auto number = [](const char *name) {
      const char *text = std::getenv(name);
      return text == nullptr ? 0 : std::strtod(text, nullptr);
    };
    lower_to(number("SLURM_MEM_PER_NODE") * (1 << 20));
    lower_to(number("SLURM_MEM_PER_CPU") * number("SLURM_CPUS_ON_NODE") *
             (1 << 20));
    return bytes;
  }

  double
  usable_address_space()
  {
    rlimit limit{};
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
      return std::numeric_limits<double>::infinity();

    // Libraries take up much address space that never needs memory.
    double mapped_pages = 0, resident_pages = 0;
    std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
    return static_cast<double>(limit.rlim_cur) -
           (mapped_pages - resident_pages) *
             static_cast<double>(sysconf(_SC_PAGESIZE));
  }

  double
  peak_memory()
  {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return 1024. * static_cast<double>(usage.ru_maxrss);
  }

  void
  catch_stop_signals()
  {
    struct sigaction action = {};
    action.sa_handler       = [](const int signal) { caught = signal; };
    for (const int signal : {SIGINT, SIGTERM, SIGUSR1})
      {
        action.sa_flags =
          static_cast<int>(SA_RESTART | (signal == SIGINT ? SA_RESETHAND : 0));
        sigaction(signal, &action, nullptr);
      }

    // A limit on the size of files is then an error of the write, as a full
    // disk is.
    std::signal(SIGXFSZ, SIG_IGN);
  }

  int
  stop_signal()
  {
    return caught;
  }
} // namespace monofsi
