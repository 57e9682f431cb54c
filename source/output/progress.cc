#include <monofsi/base/log.h>
#include <monofsi/base/timer.h>
#include <monofsi/output/progress.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi
{
  Progress::Progress(const double start_time, const double end_time)
    : start_time(start_time)
    , end_time(end_time)
    , first_clock(Timer::total())
    , last_clock(first_clock)
  {}

  void
  Progress::report(const unsigned int  step,
                   const double        time,
                   const SolverCounts &work)
  {
    const double clock = Timer::total();
    longest_step       = std::max(longest_step, clock - last_clock);
    last_clock         = clock;

    const long  left = std::lround((clock - first_clock) * (end_time - time) /
                                  (time - start_time));
    std::string bar(std::clamp(std::lround(12 * time / end_time), 0L, 12L),
                    '#');
    bar.resize(12, '.');
    logging::progress(
      fmt::format(
        "Step {:5}  t = {:<8.6g}  Newton {:2}  GMRES {:3}  {}:{:02}:{:02} left",
        step,
        time,
        work.newton_iterations,
        work.linear_iterations,
        left / 3600,
        left / 60 % 60,
        left % 60),
      "[" + bar + "] ");
  }

  bool
  Progress::would_exceed(const double wall_time) const
  {
    // The clock starts after the libraries are loaded, and stops before exit.
    return Timer::total() + 2 * longest_step + std::min(2., wall_time / 10) >
           wall_time;
  }
} // namespace monofsi
