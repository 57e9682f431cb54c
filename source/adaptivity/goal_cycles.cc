#include <monofsi/adaptivity/goal_cycles.h>
#include <monofsi/adaptivity/marking.h>
#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/run_size.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// A cycle aims at this share of the tolerance, so as not to need another.
    constexpr double tolerance_share = 0.5;

    /// The least and the most by which it is to lower the error, and the most
    /// by which it may multiply the cells.
    constexpr double least_gain = 2, most_gain = 64, most_growth = 2;

    /// A mesh with fewer unknowns costs next to nothing, and may grow faster.
    constexpr double few_unknowns = 1e4;

    /// A cycle with hardly more cells takes as long as one with the first
    /// factor, and with less than the second it is not worth its time.
    constexpr double usual_growth = 1.25, least_growth = 1.05;

    /// A goal is zero if its error is still the first share of it, although it
    /// is too small for Newton's method to resolve, or the second share of the
    /// cells' errors.
    constexpr double unknown_share = 0.1, share_of_errors = 1e-5;
  } // namespace

  template <int dim>
  GoalCycles<dim>::GoalCycles(const Case &input, const Domain &domain)
    : column(input.output.find_column(input.refinement.goal).value())
    , corners(domain)
    , input(input)
    , domain(domain)
    , goal{input.output.columns[column].name, {}}
  {}

  template <int dim>
  bool
  GoalCycles<dim>::can_estimate(const LocalForest<dim> &forest) const
  {
    return has_room_for(input, domain, forest.subdivision().finer());
  }

  template <int dim>
  void
  GoalCycles<dim>::print_row() const
  {
    if (goal.cycles.size() == 1)
      logging::line(fmt::format(
        "\nCycle     Cells   Unknowns  {:>16}       Error   Relative",
        goal.name));

    const Summary::Cycle &cycle = goal.cycles.back();
    std::string           row   = fmt::format("{:5} {:9} {:10}  {:{}.8g}",
                                  goal.cycles.size(),
                                  cycle.cells,
                                  cycle.unknowns,
                                  cycle.value,
                                  std::max<std::size_t>(goal.name.size(), 16));
    if (cycle.error)
      row += fmt::format(" {:+11.2e}", *cycle.error);
    if (cycle.error && cycle.value != 0)
      row += fmt::format(" {:10.1e}", std::abs(*cycle.error / cycle.value));
    logging::line(row);
  }

  template <int dim>
  double
  GoalCycles<dim>::uncertainty(const double gross_error) const
  {
    if (goal.cycles.size() == 1 || gross_error >= last_gross_error)
      return gross_error;

    // Two cycles in a row should foretell the same exact value. Each misses it
    // by some share of its cells' errors, and their difference gives that
    // share.
    const Summary::Cycle &now    = goal.cycles.back(),
                         &before = goal.cycles.end()[-2];
    const double difference =
      now.value + now.error.value() - before.value - before.error.value();
    const double share =
      std::abs(difference) / (last_gross_error - gross_error);
    return gross_error * std::min(share, 1.);
  }

  template <int dim>
  void
  GoalCycles<dim>::warn(const std::string &reason) const
  {
    std::string text =
      fmt::format("{} is not known to be within its 'Tolerance' of {:g}",
                  goal.name,
                  input.refinement.tolerance);
    if (!goal.cycles.empty() && goal.cycles.back().error)
      text += fmt::format(". Its estimated error is {:.2g}, with {} unknowns",
                          goal.cycles.back().error.value(),
                          goal.cycles.back().unknowns);
    logging::warning(text + ". The refinement ended because " + reason +
                     (reason.back() == '.' ? "" : "."));
  }

  template <int dim>
  std::optional<LocalForest<dim>>
  GoalCycles<dim>::refine(const Equations<dim> &equations) const
  {
    const double n_unknowns = static_cast<double>(goal.cycles.back().unknowns),
                 most       = input.refinement.most_unknowns;

    // Neighbours are divided too, so a mesh may turn out larger than planned.
    std::string reason = "a finer mesh would exceed 'Maximum unknowns'";
    for (double growth = std::min(
           std::clamp(few_unknowns / n_unknowns, most_growth, 1. * (1 << dim)),
           most / n_unknowns);
         growth > least_growth;
         growth = 1 + 0.75 * (growth - 1))
      {
        const LocalForest<dim> finer =
          refine_worst_cells(last_forest.value(),
                             equations,
                             last_estimate,
                             corners,
                             {gain, usual_growth, growth, has_failed});
        if (finer.subdivision().n_cells() ==
            equations.level.subdivision.n_cells())
          reason = "the cells that matter are as small as cells can be";
        else if (!can_estimate(finer))
          reason = "the memory would not do for a finer mesh";
        else if (finer.count_unknowns() <= most)
          return finer;
      }
    warn(reason);
    return std::nullopt;
  }

  template <int dim>
  std::optional<LocalForest<dim>>
  GoalCycles<dim>::next(const LocalForest<dim>             &forest,
                        const Equations<dim>               &equations,
                        const ErrorEstimator<dim>          &estimator,
                        const std::optional<ErrorEstimate> &estimate)
  {
    const Level<dim> &level = equations.level;
    const double      value = estimator.value();
    goal.cycles.push_back(
      {static_cast<unsigned long>(level.subdivision.n_cells()),
       level.partitioner->size(),
       value,
       estimate ? std::optional(estimate->error) : std::nullopt,
       Timer::total()});
    print_row();
    if (!estimate)
      {
        warn("the memory would not do to estimate its error");
        return std::nullopt;
      }

    double gross_error = 0;
    for (const ErrorEstimate::Share &share : estimate->shares)
      gross_error += std::abs(share.smooth + share.singular);
    gross_error = parallel::sum(gross_error);

    const double allowed = input.refinement.tolerance * std::abs(value),
                 error   = std::abs(estimate->error) + uncertainty(gross_error);
    last_gross_error     = gross_error;

    if (error <= allowed)
      return std::nullopt;

    const double noise =
      std::max(input.solver.newton.steady_tolerance * estimator.gross_value(),
               share_of_errors * gross_error);
    if (error > unknown_share * std::abs(value) &&
        std::abs(value) + std::abs(estimate->error) <= noise)
      {
        warn("it is zero but for rounding, and has no relative error");
        return std::nullopt;
      }
    last_forest   = forest;
    last_estimate = *estimate;
    gain = std::clamp(std::abs(estimate->error) / (tolerance_share * allowed),
                      least_gain,
                      most_gain);
    return refine(equations);
  }

  template <int dim>
  std::optional<LocalForest<dim>>
  GoalCycles<dim>::after_failure(const Equations<dim> &equations,
                                 const std::string    &message)
  {
    if (std::exchange(has_failed, true) || !last_forest)
      {
        warn("a finer mesh could not be solved: " + message);
        return std::nullopt;
      }
    logging::line("A finer mesh could not be solved: " + message +
                  " Trying one that leaves strained corners as they are.");
    return refine(equations);
  }

  template class GoalCycles<2>;
  template class GoalCycles<3>;
} // namespace monofsi
