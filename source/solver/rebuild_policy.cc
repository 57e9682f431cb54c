#include <monofsi/solver/rebuild_policy.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  namespace
  {
    /// In time steps. A flow seldom changes much in fewer.
    constexpr double first_lifetime = 20;

    /// Each time that a preconditioner lives to its expected age, the next is
    /// given a little longer, and much longer if it has lost no iteration.
    constexpr double lifetime_gain = 0.1, lifetime_growth = 0.3;

    /// A rate that is worse than this says nothing of what a new preconditioner
    /// would reach.
    constexpr double worst_rate = 0.95;

    /// The first iterations of a solve are often its slowest.
    constexpr double spare_iterations = 2;
  } // namespace

  RebuildPolicy::RebuildPolicy(const bool reuse)
    : reuse(reuse)
    , lifetime(first_lifetime)
  {}

  double
  RebuildPolicy::best_log_rate() const
  {
    return std::min(log_rate, std::log(worst_rate));
  }

  bool
  RebuildPolicy::is_due(const double cost) const
  {
    return !usable || (!fresh && (!reuse || lost_iterations > cost));
  }

  double
  RebuildPolicy::patience(const double reduction, const double cost) const
  {
    return std::log(reduction) / best_log_rate() + cost + spare_iterations;
  }

  void
  RebuildPolicy::discard()
  {
    usable = fresh = false;
  }

  void
  RebuildPolicy::note_rebuild(const Step &step, const double cost)
  {
    // If the old one had to be replaced for being slow, the next is replaced
    // one step earlier than that.
    if (lost_iterations > cost)
      lifetime =
        std::min(lifetime, std::max(n_problems - 1 + lifetime_gain, 0.));

    usable = fresh  = true;
    velocity_factor = step.velocity_factor();
    log_rate = lost_iterations = n_problems = 0;
  }

  void
  RebuildPolicy::note_problem(const Step &step)
  {
    // The factor between a solid's velocity and displacement is built in.
    fresh = false;
    if (std::abs(step.velocity_factor() - velocity_factor) >
        1e-10 * step.velocity_factor())
      usable = false;

    // One that will wear out in this step is better replaced before it than in
    // the middle of it.
    if (++n_problems >= lifetime && !step.steady())
      {
        usable = false;
        lifetime += lifetime_gain +
                    (lost_iterations < 1 ? lifetime_growth * lifetime : 0);
      }
  }

  void
  RebuildPolicy::note_solve(const unsigned int iterations,
                            const double       reduction)
  {
    log_rate = std::min(log_rate, std::log(reduction) / iterations);
    lost_iterations += iterations - std::log(reduction) / best_log_rate();
  }

  void
  RebuildPolicy::note_step(const bool large)
  {
    fresh = false;
    usable &= !large;
  }
} // namespace monofsi
