#include <monofsi/base/difference_quotient.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

namespace monofsi
{
  namespace
  {
    constexpr double no_limit = std::numeric_limits<double>::infinity();

    /// Higher differences below this part of a group's size may be due to
    /// rounding alone: a few hundred times the precision of a double.
    constexpr double rounding_part = 1e-13;

    /// The final verdict allows this many times as much, both for rounding and
    /// for the tolerance.
    constexpr double verdict_allowance = 100;

    /// With a relative error above this, a quotient says nothing at all. Its
    /// step reaches far beyond the range in which the function is linear.
    constexpr double meaningless_error = 0.1;

    /// The search for a step ends once a step that is too long is at most this
    /// many times one that is too short, or after so many trials.
    constexpr double       narrowest_bracket = 16;
    constexpr unsigned int most_trials       = 24;

    /// The greatest factors by which one trial lengthens or shortens a step.
    constexpr double most_lengthening = 1e6, most_shortening = 1e3;

    /// A group that does not change even over this many first steps does not
    /// depend on the argument.
    constexpr double remote_steps = 1e40;

    /// What five values have shown of one group. Each is the greatest over the
    /// group's entries.
    struct Measures
    {
      double slope = 0;

      /// The step times the error that the higher differences indicate.
      double roughness = 0;

      /// The part of that which comes from the third difference. A kink at zero
      /// has none, but noise has.
      double odd_roughness = 0;

      /// Of the values, and of their differences from f(0).
      double magnitude = 0, change = 0;
    };

    /// The search of one group for its step.
    class StepSearch
    {
    public:
      StepSearch(const DifferenceQuotient::Group &group,
                 const DifferenceQuotient        &problem)
        : group(group)
        , tolerance(problem.tolerance)
        , rounding_tolerance(problem.rounding_tolerance.value_or(tolerance))
      {}

      /// Takes note of a trial. Returns whether it is the best so far.
      bool
      note(const double step, const Measures &measures)
      {
        const double size = group.size + measures.magnitude;
        const double error =
          (measures.roughness + std::numeric_limits<double>::epsilon() * size) /
          step;
        if (!std::isfinite(error))
          {
            note_too_long(step);
            return false;
          }

        const Trial trial{
          step,
          std::max(measures.slope, group.least_slope),
          error,
          measures.roughness <= rounding_part * size,
          measures.roughness <= verdict_allowance * rounding_part * size,
          measures.odd_roughness < measures.roughness / verdict_allowance};
        trials.push_back(trial);
        if (!is_open || step <= too_short || step >= too_long)
          return false;

        if (!best)
          first_secant = measures.change / step;
        const bool is_longer = best && step > best->step;
        const bool is_better = improves(trial, measures, size);
        if (is_better)
          best = trial;

        const bool was_too_short = is_better ? trial.is_rounding : !is_longer;
        (was_too_short ? too_short : too_long) = step;

        // If the derivative is lost in rounding up to a step that is too long,
        // then it is zero as far as doubles can tell.
        const bool is_zero = !is_better && is_longer && trial.is_rounding &&
                             best->error >= best->slope;
        is_open = best->error > wanted_error() && !is_zero &&
                  too_long > narrowest_bracket * too_short;
        return is_better;
      }

      /// For a step at which the function has no finite values.
      void
      note_too_long(const double step)
      {
        too_long = std::min(too_long, step);
        is_open  = is_open && too_long > narrowest_bracket * too_short;
      }

      double
      next_step() const
      {
        if (too_short > 0 && too_long < no_limit)
          return std::sqrt(too_short) * std::sqrt(too_long);
        if (!best)
          return too_long / most_shortening;

        // The rounding error goes with 1/h, and the estimate of the truncation
        // error with h^2. The step aims at a tenth of what is wanted.
        const double excess = 10 * best->error / wanted_error();
        return too_short > 0 ?
                 too_short * std::min(excess, most_lengthening) :
                 too_long / std::min(std::sqrt(excess), most_shortening);
      }

      /// If all trials were too close to the noise to tell rounding from a
      /// kink, a step that is long enough for that.
      std::optional<double>
      step_for_verdict() const
      {
        if (!best || is_accurate() ||
            std::any_of(trials.begin(),
                        trials.end(),
                        [](const Trial &trial) {
                          return !trial.may_be_rounding;
                        }) ||
            std::all_of(
              trials.begin(), trials.end(), std::mem_fn(&Trial::is_rounding)))
          return std::nullopt;
        return verdict_allowance * verdict_allowance * trials.front().step;
      }

      bool
      is_confirmed() const
      {
        if (!best || is_accurate())
          return best.has_value();

        // An error of rounding falls with a longer step. That of a kink stays
        // about the same, and then stands out from the noise.
        constexpr double about_the_same = 4;
        return best->may_be_rounding &&
               std::none_of(
                 trials.begin(), trials.end(), [&](const Trial &trial) {
                   return !trial.may_be_rounding && trial.looks_like_kink &&
                          trial.error < about_the_same * best->error;
                 });
      }

      bool
      has_found_slope() const
      {
        return best && best->error < meaningless_error * best->slope;
      }

      bool is_open = true;

    private:
      struct Trial
      {
        double step;

        /// The slope against which the error is measured.
        double slope, error;

        /// Whether the error is one of rounding, and whether it is so by the
        /// verdict's wider allowance.
        bool is_rounding, may_be_rounding;

        /// Whether the higher differences are those of a kink at zero.
        bool looks_like_kink;
      };

      double
      wanted_error() const
      {
        return (best->is_rounding ? rounding_tolerance : tolerance) *
               best->slope;
      }

      /// The secant gives a scale to a derivative that is zero, as that of h^3
      /// is.
      bool
      is_accurate() const
      {
        return best->error <=
               tolerance *
                 std::max(verdict_allowance * best->slope, first_secant);
      }

      /// Whether a @p trial is better than the best one. The group's entries
      /// have this @p size.
      bool
      improves(const Trial    &trial,
               const Measures &measures,
               const double    size) const
      {
        if (!best)
          return true;

        // Over a very long step, a function that levels off has a quotient with
        // a small estimate of its error, and both are wrong. So a longer step
        // must be plainly better, and a shorter one wins unless it is lost in
        // noise.
        if (trial.step > best->step)
          return trial.error < best->error / 2 &&
                 (trial.is_rounding ||
                  trial.error < meaningless_error * trial.slope);
        const double noise = verdict_allowance * rounding_part * size;
        return trial.error < best->error || !trial.may_be_rounding ||
               (measures.change > noise &&
                best->error / best->slope > trial.error / trial.slope);
      }

      const DifferenceQuotient::Group group;
      const double                    tolerance, rounding_tolerance;

      std::optional<Trial> best;
      double               too_short = 0, too_long = no_limit;

      std::vector<Trial> trials;
      double             first_secant = 0;
    };

    /// Five points of a stencil, from `first` steps on.
    struct FivePoints
    {
      int                   first;
      std::array<double, 5> weights; ///< Times 12.

      /// A one-sided quotient has a larger error for the same differences.
      double error_factor;
    };

    constexpr std::array<FivePoints, 3> five_point_stencils = {
      {{-2, {1, -8, 0, 8, -1}, 1},
       {0, {-25, 48, -36, 16, -3}, 4},
       {-4, {3, -16, 36, -48, 25}, 4}}};

    /// Raises @p greatest to the size of @p x, or to infinity if that is not a
    /// number.
    void
    raise_to(double &greatest, const double x)
    {
      greatest = std::isnan(x) ? no_limit : std::max(greatest, std::abs(x));
    }

    class QuotientFinder
    {
    public:
      explicit QuotientFinder(const DifferenceQuotient &problem)
        : problem(problem)
        , slopes(problem.at_zero.size())
        , measures(problem.groups.size())
      {
        for (const DifferenceQuotient::Group &group : problem.groups)
          searches.emplace_back(group, problem);
      }

      DifferenceQuotient::Result
      run()
      {
        DifferenceQuotient::Result result{Values(slopes.size()),
                                          std::vector<double>(searches.size()),
                                          {}};
        bool                       is_first = true;
        double                     step     = problem.first_step;
        for (unsigned int trial = 0; trial < most_trials; ++trial)
          {
            if (take_differences(step))
              {
                keep_improvements(step, result);
                if (std::exchange(is_first, false))
                  close_independent_groups(step);
              }
            else
              for (StepSearch &search : searches)
                search.note_too_long(step);

            const auto open = std::find_if(searches.begin(),
                                           searches.end(),
                                           std::mem_fn(&StepSearch::is_open));
            if (open == searches.end())
              break;
            step = open->next_step();
          }

        for (StepSearch &search : searches)
          search.is_open = false;
        for (const StepSearch &search : searches)
          if (const auto longer = search.step_for_verdict();
              longer && take_differences(*longer))
            keep_improvements(*longer, result);
        for (const StepSearch &search : searches)
          result.is_confirmed.push_back(search.is_confirmed());
        return result;
      }

    private:
      using Values = DifferenceQuotient::Values;

      double
      overall(const double x) const
      {
        return problem.max_over_ranks ? problem.max_over_ranks(x) : x;
      }

      /// Sets `slopes` and `measures` from the first stencil that lies in the
      /// function's domain. Returns false if none does.
      bool
      take_differences(const double step)
      {
        std::map<int, std::optional<Values>> values = {{0, problem.at_zero}};
        const auto                           is_defined = [&](const int k) {
          if (values.count(k) == 0)
            values[k] = problem.function(k * step);
          return values[k].has_value();
        };

        for (const FivePoints &stencil : five_point_stencils)
          {
            std::vector<const Values *> points;
            for (int k = stencil.first; k < stencil.first + 5 && is_defined(k);
                 ++k)
              points.push_back(&values[k].value());
            if (points.size() == 5)
              {
                apply(stencil, points, step);
                return true;
              }
          }
        return false;
      }

      void
      apply(const FivePoints                  &stencil,
            const std::vector<const Values *> &points,
            const double                       step)
      {
        std::fill(measures.begin(), measures.end(), Measures());
        for (std::size_t i = 0; i < slopes.size(); ++i)
          {
            Measures             &group = measures[problem.group_of_entry[i]];
            std::array<double, 5> f{};
            slopes[i] = 0;
            for (unsigned int k = 0; k < 5; ++k)
              {
                f[k] = (*points[k])[i] - problem.at_zero[i];
                slopes[i] += stencil.weights[k] * f[k] / (12 * step);
                raise_to(group.magnitude, (*points[k])[i]);
                raise_to(group.change, f[k]);
              }

            // A sixth of the third difference is the error of the quotient of
            // second order. A quarter of the fourth difference of a|h| is a h.
            const double third  = (f[4] - 2 * f[3] + 2 * f[1] - f[0]) / 2,
                         fourth = f[4] - 4 * f[3] + 6 * f[2] - 4 * f[1] + f[0];
            raise_to(group.slope, slopes[i]);
            raise_to(group.odd_roughness, stencil.error_factor * third / 6);
            raise_to(group.roughness,
                     stencil.error_factor *
                       (std::abs(third) / 6 + std::abs(fourth) / 4));
          }
        for (Measures &group : measures)
          group = {overall(group.slope),
                   overall(group.roughness),
                   overall(group.odd_roughness),
                   overall(group.magnitude),
                   overall(group.change)};
      }

      void
      keep_improvements(const double step, DifferenceQuotient::Result &result)
      {
        std::vector<bool> is_better(searches.size());
        for (std::size_t g = 0; g < searches.size(); ++g)
          {
            is_better[g] = searches[g].note(step, measures[g]);
            if (is_better[g])
              result.steps[g] = step;
          }
        for (std::size_t i = 0; i < slopes.size(); ++i)
          if (is_better[problem.group_of_entry[i]])
            result.slopes[i] = slopes[i];
      }

      /// A group that has not changed at all is either independent of the
      /// argument, or its change was rounded away. One evaluation far away
      /// tells which. If the domain does not reach that far, we trust a step
      /// that has been long enough for another group.
      void
      close_independent_groups(const double step)
      {
        std::vector<std::size_t> unchanged;
        for (std::size_t g = 0; g < searches.size(); ++g)
          if (searches[g].is_open && measures[g].change == 0 &&
              problem.groups[g].least_slope == 0)
            unchanged.push_back(g);
        if (unchanged.empty())
          return;

        std::optional<Values> remote = problem.function(remote_steps * step);
        if (!remote)
          remote = problem.function(-remote_steps * step);
        if (!remote && std::none_of(searches.begin(),
                                    searches.end(),
                                    std::mem_fn(&StepSearch::has_found_slope)))
          return;

        std::vector<double> changes(searches.size());
        for (std::size_t i = 0; remote && i < slopes.size(); ++i)
          raise_to(changes[problem.group_of_entry[i]],
                   (*remote)[i] - problem.at_zero[i]);
        for (const std::size_t g : unchanged)
          searches[g].is_open = overall(changes[g]) > 0;
      }

      const DifferenceQuotient &problem;
      std::vector<StepSearch>   searches;

      /// Of the latest trial, by entry and by group.
      Values                slopes;
      std::vector<Measures> measures;
    };
  } // namespace

  bool
  DifferenceQuotient::Result::all_are_confirmed() const
  {
    return std::count(is_confirmed.begin(), is_confirmed.end(), false) == 0;
  }

  DifferenceQuotient::Result
  DifferenceQuotient::find() const
  {
    return QuotientFinder(*this).run();
  }
} // namespace monofsi
