
#include <monofsi/solver/pseudo_time.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// In steps per crossing of the mesh: where the first attempt begins, where
    /// a later one does, and below which a step is as good as Newton's.
    constexpr double first_steps = 16, later_steps = 4, fewest_steps = 0.5;

    /// If steps fail that are this short, their length is not the trouble.
    constexpr double most_steps = 256;

    /// The nonlinearity that the steps aim at, and the most that they change
    /// by.
    constexpr double aim = 0.4, greatest_change = 4;

    /// A flow that is merely far from its first guess needs no more.
    constexpr unsigned int usual_steps = 5;
  } // namespace

  bool
  PseudoTime::is_long() const
  {
    return n_steps > usual_steps;
  }

  void
  PseudoTime::hold_back(const double flushes)
  {
    present_rate = (has_begun() ? later_steps : first_steps) * flushes;
    flush_rate   = flushes;
  }

  bool
  PseudoTime::shorten()
  {
    if (present_rate == 0 || present_rate > most_steps * flush_rate)
      return false;
    present_rate *= greatest_change;
    return true;
  }

  void
  PseudoTime::adapt(const double nonlinearity)
  {
    ++n_steps;
    present_rate *=
      std::clamp(nonlinearity / aim, 1 / greatest_change, greatest_change);
    if (present_rate < fewest_steps * flush_rate)
      release();
  }
} // namespace monofsi
