#pragma once

#include <stdexcept>
#include <string>

// What can be told of an exception from any library.

namespace monofsi
{
  /// An allocation has failed on some rank, and all ranks throw this: exit
  /// status 1.
  class OutOfMemory : public std::runtime_error
  {
  public:
    using std::runtime_error::runtime_error;
  };

  /// Whether it is an OutOfMemory, or what C++ or deal.II throw for a failed
  /// allocation.
  bool
  is_out_of_memory(const std::exception &error);

  /// A message for the user, which is never empty.
  std::string
  describe_failure(const std::exception &error);

  /// Whether all ranks are sure to have thrown it, at the same place. Only then
  /// may a handler communicate, or let the run go on.
  bool
  has_reached_all_ranks(const std::exception &error);
} // namespace monofsi
