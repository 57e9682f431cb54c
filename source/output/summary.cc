#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/output/summary.h>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace monofsi
{
  std::optional<double>
  Summary::final_error() const
  {
    return goal.cycles.empty() || values.empty() ? std::nullopt :
                                                   goal.cycles.back().error;
  }

  std::string
  Summary::json() const
  {
    using Json  = nlohmann::ordered_json;
    Json result = {{"format", 1}, {"status", status}};
    if (!message.empty())
      result["message"] = message;
    result.update({{"version", MONOFSI_VERSION},
                   {"warnings", logging::warnings()},
                   {"unknowns", unknowns},
                   {"cells", cells},
                   {"ranks", parallel::n_ranks()},
                   {"steps", steps},
                   {"time", time},
                   {"values", Json::object()},
                   {"periodic", Json::object()}});

    for (const auto &[name, value] : values)
      result["values"][name] = value;
    for (const auto &[name, o] : oscillations)
      result["periodic"][name] = {{"mean", o.mean},
                                  {"amplitude", o.amplitude},
                                  {"frequency", o.frequency}};

    if (last_good)
      {
        result["last_good"] = {{"load", last_good->load},
                               {"level", last_good->level},
                               {"values", Json::object()}};
        for (const auto &[name, value] : last_good->values)
          result["last_good"]["values"][name] = value;
      }
    if (settled)
      result["settled"] = *settled;
    for (const auto &[level, time] : levels)
      result["levels"].push_back({{"level", level}, {"from", time}});
    for (const auto &[cells, unknowns, value, error, seconds] : goal.cycles)
      {
        result["refinement"]["goal"] = goal.name;
        result["refinement"]["cycles"].push_back(
          {{"cells", cells},
           {"unknowns", unknowns},
           {"value", value},
           {"error_estimate", error ? Json(*error) : Json()},
           {"seconds", seconds}});
      }
    if (const auto error = final_error())
      result["error_estimates"][goal.name] = *error;
    for (std::size_t k = 0; k < values.size(); ++k)
      for (const auto &[constant, derivatives] : sensitivities)
        result["sensitivities"][values[k].first][constant] = derivatives[k];

    result["solver"] = {{"newton_iterations", counts.newton_iterations},
                        {"linear_solves", counts.linear_solves},
                        {"linear_iterations", counts.linear_iterations},
                        {"jacobians", counts.jacobians},
                        {"convergence_rate", counts.convergence_rate()},
                        {"preconditioner_applications",
                         counts.preconditioner_applications}};
    result["least_mesh_jacobian"] = least_jacobian;

    for (const auto &[first, second, one_norm] : condition_numbers)
      {
        result["condition_numbers"]["mumps_1"].push_back(first);
        result["condition_numbers"]["mumps_2"].push_back(second);
        result["condition_numbers"]["one_norm"].push_back(one_norm);
      }

    result["seconds"]["total"] = Timer::total();
    for (const auto &[phase, seconds] : Timer::phases())
      result["seconds"][phase] = seconds;
    result["peak_memory_mb"]   = peak_bytes / 1e6;
    result["solver_memory_mb"] = solver_bytes / 1e6;
    return result.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
  }

  void
  Summary::print() const
  {
    int width = 0;
    for (const auto &[name, value] : values)
      width = std::max(width, static_cast<int>(name.size()));

    if (!values.empty())
      logging::line(steps > 0 ? fmt::format("\nAt t = {:.9g}", time) :
                                "\nResults");
    for (const auto &[name, value] : values)
      logging::line(fmt::format("  {:<{}}  {: .8g}", name, width, value) +
                    (name == goal.name && final_error() ?
                       fmt::format("  (error {:+.2g})", *final_error()) :
                       ""));
    if (final_error())
      logging::line("The error is the exact value less this one, as estimated "
                    "for the mesh's own geometry.");

    for (const auto &[constant, derivatives] : sensitivities)
      {
        logging::line("\nDerivatives by " + constant);
        for (std::size_t k = 0; k < values.size(); ++k)
          logging::line(fmt::format("  {:<{}}  ", values[k].first, width) +
                        (std::isnan(derivatives[k]) ?
                           " none" :
                           fmt::format("{: .6g}", derivatives[k])));
      }

    if (!oscillations.empty())
      logging::line("\nPeriodic, as mean +- amplitude [frequency]");
    for (const auto &[name, o] : oscillations)
      logging::line(fmt::format("  {:<{}} {: .5g} +- {:.5g} [{:.5g}]",
                                name,
                                width,
                                o.mean,
                                o.amplitude,
                                o.frequency));

    logging::line(
      fmt::format("\n{} Newton and {} GMRES iterations, {:.3g} s, {:.0f} MB.",
                  counts.newton_iterations,
                  counts.linear_iterations,
                  Timer::total(),
                  peak_bytes / 1e6));
  }
} // namespace monofsi
