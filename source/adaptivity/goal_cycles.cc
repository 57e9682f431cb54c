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
  GoalCycles<dim>::note_solution(const Equations<dim> &equations)
  {
    const Level<dim> &level = equations.level;
    goal.cycles.push_back(
      {static_cast<unsigned long>(level.subdivision.n_cells()),
       level.partitioner->size(),
       Monitors<dim>(equations, input.output).steady_values()[column],
       std::nullopt,
       Timer::total()});
  }

  template <int dim>
  void
  GoalCycles<dim>::forget_latest_solution()
  {
    if (!goal.cycles.back().error)
      goal.cycles.pop_back();
  }

  template <int dim>
  void
  GoalCycles<dim>::print_row()
  {
    if (std::exchange(n_printed, goal.cycles.size()) == goal.cycles.size())
      return;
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
  GoalCycles<dim>::uncertainty(const Forecast &now) const
  {
    if (!last_forecast)
      return now.gross_error;

    // Two cycles in a row should foretell the same exact value. Each misses it
    // by some part of its cells' errors, and their difference gives that part.
    const Forecast &before     = *last_forecast;
    const double    difference = std::abs(now.exact_value - before.exact_value);

    // The part is at most 1 as long as the errors fall. If they hardly do, the
    // goal may have no limit at all, as the pressure at a jump in the velocity
    // has none. The part then has no bound, but for a least fall. Nor does a
    // cycle that has changed nothing dispel the doubt of the one before it.
    constexpr double stagnation = 0.75, least_fall = 0.02;
    const double     total    = now.gross_error + now.data_error,
                 total_before = before.gross_error + before.data_error;
    if (total > stagnation * total_before && total_before > 0)
      return std::max({now.gross_error,
                       before.uncertainty * total / total_before,
                       total * difference /
                         std::max(total_before - total, least_fall * total)});

    const double fall = before.gross_error - now.gross_error;
    return now.gross_error * (difference < fall ? difference / fall : 1);
  }

  template <int dim>
  void
  GoalCycles<dim>::explain_data_error() const
  {
    // Below this part of the signed estimate, that one still improves the
    // value.
    constexpr double negligible = 0.1;
    if (goal.cycles.back().error &&
        last_estimate.data_error > negligible * std::abs(last_estimate.error))
      logging::line(
        fmt::format("Of this error, {:.2g} is a bound whose sign is not known. "
                    "It is due to "
                    "data with a jump or a kink inside cells, most of all to "
                    "{}. A mesh with "
                    "faces along such places needs far fewer cells.",
                    last_estimate.data_error,
                    last_estimate.rough_parameter));
  }

  template <int dim>
  void
  GoalCycles<dim>::give_up(const std::string &reason)
  {
    print_row();
    explain_data_error();
    std::string text =
      fmt::format("{} is not known to be within its 'Tolerance' of {:g}",
                  goal.name,
                  input.refinement.tolerance);
    const auto estimated = std::find_if(goal.cycles.rbegin(),
                                        goal.cycles.rend(),
                                        [](const Summary::Cycle &cycle) {
                                          return cycle.error.has_value();
                                        });
    if (estimated != goal.cycles.rend())
      text += fmt::format(". Its estimated error {} {:.2g}, with {} unknowns",
                          estimated == goal.cycles.rbegin() ?
                            "is" :
                            "on the mesh before was",
                          estimated->error.value(),
                          estimated->unknowns);
    logging::warning(text + ". The refinement ended because " + reason +
                     (reason.back() == '.' ? "" : "."));
  }

  template <int dim>
  std::optional<LocalForest<dim>>
  GoalCycles<dim>::refine(const Equations<dim> &equations)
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
                             {gain, usual_growth, growth, has_failed});
        if (finer.subdivision().n_cells() ==
            equations.level.subdivision.n_cells())
          reason = "the cells that matter are as small as cells can be";
        else if (!can_estimate(finer))
          reason = "the memory would not do for a finer mesh";
        else if (finer.count_unknowns() <= most)
          return finer;
      }
    give_up(reason);
    return std::nullopt;
  }

  template <int dim>
  std::optional<LocalForest<dim>>
  GoalCycles<dim>::next(const LocalForest<dim>             &forest,
                        const Equations<dim>               &equations,
                        const ErrorEstimator<dim>          &estimator,
                        const std::optional<ErrorEstimate> &estimate)
  {
    Summary::Cycle &cycle = goal.cycles.back();
    cycle.seconds         = Timer::total();
    if (!estimate)
      {
        give_up("the memory would not do to estimate its error");
        return std::nullopt;
      }
    last_forest   = forest;
    last_estimate = *estimate;

    // The data's part has no sign, so it makes the estimate larger.
    const double value = cycle.value,
                 size  = std::abs(estimate->error) + estimate->data_error;
    cycle.error        = std::copysign(size, estimate->error);
    print_row();

    double gross_error = 0;
    for (const ErrorEstimate::Share &share : estimate->shares)
      gross_error += std::abs(share.smooth + share.singular);
    gross_error = parallel::sum(gross_error);

    // Where data jump, the uncertainty and the data's part measure the same.
    Forecast forecast{value + estimate->error,
                      gross_error,
                      estimate->data_error};
    forecast.uncertainty = uncertainty(forecast);
    const double allowed = input.refinement.tolerance * std::abs(value),
                 error   = std::abs(estimate->error) +
                         std::max(estimate->data_error, forecast.uncertainty);
    last_forecast = forecast;

    if (error <= allowed)
      {
        explain_data_error();
        return std::nullopt;
      }

    const double noise =
      std::max(input.solver.newton.steady_tolerance * estimator.gross_value(),
               share_of_errors * gross_error);
    if (error > unknown_share * std::abs(value) &&
        std::abs(value) + size <= noise)
      {
        give_up("it is zero but for rounding, and has no relative error");
        return std::nullopt;
      }
    gain =
      std::clamp(size / (tolerance_share * allowed), least_gain, most_gain);
    return refine(equations);
  }

  template <int dim>
  std::optional<LocalForest<dim>>
  GoalCycles<dim>::after_failure(const Equations<dim> &equations,
                                 const std::string    &message)
  {
    if (std::exchange(has_failed, true) || !last_forest)
      {
        give_up("a finer mesh could not be solved: " + message);
        return std::nullopt;
      }
    logging::line("A finer mesh could not be solved: " + message +
                  " Trying one that leaves strained corners as they are.");
    return refine(equations);
  }

  template class GoalCycles<2>;
  template class GoalCycles<3>;
} // namespace monofsi
