#pragma once

#include <monofsi/base/solver_counts.h>
#include <monofsi/output/oscillation.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace monofsi
{
  /// What `summary.json` and the console's last lines say of a run.
  struct Summary
  {
    std::string status, message;

    unsigned long unknowns = 0, cells = 0;
    unsigned int  steps = 0;
    double        time  = 0;

    std::vector<std::pair<std::string, double>>      values;
    std::vector<std::pair<std::string, Oscillation>> oscillations;

    /// For a run that begins below the finest level: each level so far, from
    /// one, and the time at which the run came to it.
    std::vector<std::pair<unsigned int, double>> levels;

    /// If the run was to end once some values had settled: whether they have.
    std::optional<bool> settled;

    /// The last solution on the way to a steady state that was not reached.
    struct LastGood
    {
      /// The fraction of the loads, and the level, from one.
      double                                      load;
      unsigned int                                level;
      std::vector<std::pair<std::string, double>> values;
    };
    std::optional<LastGood> last_good;

    /// One solve of a run that refines for a goal.
    struct Cycle
    {
      unsigned long cells, unknowns;
      double        value;

      /// The exact value less this one, if it could be estimated.
      std::optional<double> error;
      double                seconds;
    };
    struct Goal
    {
      std::string        name;
      std::vector<Cycle> cycles;
    };
    Goal goal;

    /// For each constant, the derivative of each of the `values`. It is not a
    /// number if there is none.
    using Sensitivities =
      std::vector<std::pair<std::string, std::vector<double>>>;
    Sensitivities sensitivities;

    SolverCounts counts;
    double       least_jacobian = 1;

    /// For each Newton step, if asked for: MUMPS's two, and the 1-norm's.
    std::vector<std::array<double, 3>> condition_numbers;

    /// Of the process and of its preconditioner, summed over the ranks.
    double peak_bytes = 0, solver_bytes = 0;

    /// Of the goal among the `values`.
    std::optional<double>
    final_error() const;

    std::string
    json() const;

    void
    print() const;
  };
} // namespace monofsi
