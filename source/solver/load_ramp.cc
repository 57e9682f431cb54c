#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/solver/load_ramp.h>
#include <monofsi/solver/state_check.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    constexpr double first_increment = 0.25, increment_growth = 1.5;

    /// The ramp gives up once it cannot add this fraction to the load that it
    /// has reached. Shorter increments would seldom get much further.
    constexpr double least_relative_increment = 0.02;

    /// If a limit point seems to be within this fraction of the load, the ramp
    /// goes on to the finer increment below, in order to locate it.
    constexpr double near_limit_point = 0.1, locating_increment = 1e-3;

    /// A limit point is blamed for a failure if it is within this fraction of
    /// the load that was reached.
    constexpr double at_limit_point = 0.005;
  } // namespace

  LoadRamp::LoadRamp(const double              least_increment,
                     std::vector<unsigned int> solid_displacements)
    : least_increment(least_increment)
    , solid_displacements(std::move(solid_displacements))
  {}

  double
  LoadRamp::predict_limit_point() const
  {
    constexpr double never = std::numeric_limits<double>::infinity();
    if (path.size() < 3)
      return never;

    // The distance s along the path is the solid's displacement in the
    // direction of its last change. The load is a smooth function of s, also
    // where s is no function of the load.
    std::vector<double> steps(2);
    for (const unsigned int i : solid_displacements)
      {
        const auto change = [&](const unsigned int k) {
          return path[k + 1].fields.local_element(i) -
                 path[k].fields.local_element(i);
        };
        steps[0] += change(0) * change(1);
        steps[1] += change(1) * change(1);
      }
    parallel::sum(steps);
    if (!(steps[0] > 0 && steps[1] > 0))
      return never;

    // We lay a parabola load(s) through the three solutions, and find its top.
    const double earlier   = (path[1].load - path[0].load) / steps[0];
    const double later     = (path[2].load - path[1].load) / steps[1];
    const double curvature = (later - earlier) / (steps[0] + steps[1]);
    const double slope     = later + curvature * steps[1];
    return curvature < 0 ? path[2].load - slope * slope / (4 * curvature) :
                           never;
  }

  double
  LoadRamp::hopeless_increment() const
  {
    const double reached = path.back().load;
    const bool   locates =
      predict_limit_point() < (1 + near_limit_point) * reached;
    return std::max(least_increment,
                    reached * (locates ? locating_increment :
                                         least_relative_increment));
  }

  void
  LoadRamp::run(const Solve &solve, State &y)
  {
    path = {{0, y.fields}};
    for (double increment = first_increment; path.back().load < 1;)
      {
        const double reached = path.back().load;
        const double load    = std::min(reached + increment, 1.);
        logging::line(fmt::format("Loads at {:.4g} %", 100 * load));

        // The guess follows the line through the last two solutions.
        State guess = y;
        if (path.size() > 1)
          {
            const Point &before = path[path.size() - 2];
            const double w      = (load - reached) / (reached - before.load);
            guess.fields.sadd(1 + w, -w, before.fields);
          }

        try
          {
            solve(load, reached > 0 ? &y.fields : nullptr, guess);
          }
        catch (const SolverError &error)
          {
            // Until some load has been borne, it may be orders of magnitude
            // too large.
            const bool knows_no_scale =
              reached == 0 && increment < first_increment / 2;
            increment = (load - reached) / (knows_no_scale ? 4 : 2);
            if (increment >= hopeless_increment())
              continue;

            const std::string progress =
              fmt::format("the loads could be raised to {:.3g} % only",
                          100 * reached);
            if (const double limit = predict_limit_point();
                limit < (1 + at_limit_point) * reached)
              throw LimitPointError(progress + ".", limit);
            const std::string message =
              progress + "; beyond that " + error.what();
            if (dynamic_cast<const ShapeError *>(&error) != nullptr)
              throw ShapeError(message);
            throw SolverError(message);
          }

        y = guess;
        if (path.size() == 3)
          path.erase(path.begin());
        path.push_back({load, y.fields});
        increment *= increment_growth;
      }
  }
} // namespace monofsi
