#pragma once

#include <filesystem>

namespace monofsi
{
  /// The memory that this run may use on this computer, in bytes: the least of
  /// what is installed, what its control groups allow, and what Slurm has
  /// granted. Tests give another @p root for /proc and /sys.
  double
  available_memory(const std::filesystem::path &root = "/");

  /// The memory that this process could hold within the limit on its address
  /// space, as `ulimit -v` sets it, in bytes. It is infinite without a limit.
  double
  usable_address_space();

  /// The most that this process has held, in bytes.
  double
  peak_memory();

  /// Turns SIGINT, SIGTERM and SIGUSR1 into a request to stop. A second SIGINT
  /// ends the program at once.
  void
  catch_stop_signals();

  /// The signal that this process has caught, or zero.
  int
  stop_signal();
} // namespace monofsi
