#include <monofsi/base/errors.h>
#include <monofsi/base/failures.h>
#include <monofsi/base/parallel.h>

#include <deal.II/base/exceptions.h>

#include <boost/core/demangle.hpp>

#include <typeinfo>

namespace monofsi
{
  namespace
  {
    template <typename... Kinds>
    bool
    is_one_of(const std::exception &error)
    {
      return ((dynamic_cast<const Kinds *>(&error) != nullptr) || ...);
    }
  } // namespace

  bool
  is_out_of_memory(const std::exception &error)
  {
    return is_one_of<OutOfMemory, std::bad_alloc, dealii::ExcOutOfMemory>(
      error);
  }

  std::string
  describe_failure(const std::exception &error)
  {
    // deal.II composes its message only when it is asked for it, and gives an
    // empty one if there is no memory for that.
    if (is_one_of<std::bad_alloc, dealii::ExcOutOfMemory>(error))
      return "Out of memory. Use fewer Levels, or more machines.";

    std::string message = error.what();
    if (message.find_first_not_of(" \t\n") == std::string::npos)
      return "An error of the type " +
             boost::core::demangle(typeid(error).name()) +
             " has occurred. It has no message, which may be for lack of "
             "memory.";
    return message;
  }

  bool
  has_reached_all_ranks(const std::exception &error)
  {
    return parallel::n_ranks() == 1 ||
           is_one_of<SolverError, OutOfMemory>(error);
  }
} // namespace monofsi
