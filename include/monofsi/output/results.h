#pragma once

#include <monofsi/discretization/load_forecast.h>
#include <monofsi/output/monitors.h>
#include <monofsi/output/run_directory.h>
#include <monofsi/output/series.h>
#include <monofsi/output/statistics.h>
#include <monofsi/output/stored_history.h>
#include <monofsi/output/summary.h>
#include <monofsi/output/vtu.h>
#include <monofsi/output/wall_shear.h>

namespace monofsi
{
  /// Everything that a run leaves in its directory, kept in step: whatever a
  /// checkpoint counts as done is on the disk before that checkpoint is.
  template <int dim>
  class Results
  {
  public:
    Results(Discretization<dim>  &discretization,
            const OutputSettings &settings,
            const RunDirectory   &directory,
            const TimeSettings   &time);

    /// Goes on with the finest level of another discretization, or with a new
    /// finest level of the same.
    void
    follow(Discretization<dim> &discretization);

    /// Starts the files. Nothing in the directory changes before this.
    void
    begin(const std::string &parameters_as_used);

    /// Takes the files back to the last checkpoint, and returns its history. If
    /// that @p may_be_coarser, its level becomes the discretization's finest.
    History
    resume(const std::string &parameters_as_used, bool may_be_coarser);

    /// For a run that goes up through the levels: from the time @p start on, it
    /// is on the one that is now the finest.
    void
    note_level(double start);

    /// When it came to that level.
    double
    level_start() const;

    /// Whether each value of `Time/Until settled` has settled, on the present
    /// level and with the present parameters. The summary says the same.
    bool
    has_settled();

    /// Gives the warning, unless the run has had one of this @p kind. A
    /// checkpoint keeps it, since it still holds for the rows of a resumed run.
    void
    warn_once(const std::string &kind, const std::string &text);

    /// Warns if the averages in time do not begin at `Output/Average from`. To
    /// be called at the end of a run in time.
    void
    check_averages(const History &history) const;

    /// To be called after each solve that has entered the history.
    void
    note_solve(const History &history, double least_jacobian);

    /// Writes the row of the latest state, and returns the solver's work since
    /// the last row.
    SolverCounts
    add_row(const History &history);

    /// Writes fields and lines if they are due, or if the state is the @p last.
    void
    add_fields(const History &history, bool last);

    /// Does nothing if the latest checkpoint is of this state.
    void
    write_checkpoint(const History &history);

    /// Adds to the collection a state that has no row.
    void
    add_last_good_fields(const History &history);

    /// For a steady solve that has failed: adds the fields and the values of
    /// the partial solution at which the equations are.
    void
    add_partial_solution();

    /// Writes `summary.json`.
    void
    finish(const std::string &status, const std::string &message);

    /// The same for a run that failed. It neither communicates nor throws,
    /// since the fault may be one rank's, or the disk's.
    void
    note_failure(const std::string &message) noexcept;

    /// Prints the last lines of a run that has finished.
    void
    print_summary() const
    {
      summary.print();
    }

    /// The number of time steps that have a row.
    unsigned int
    n_steps() const
    {
      return summary.steps;
    }

    /// The solver counts its work here.
    SolverCounts &
    counts()
    {
      return summary.counts;
    }

    /// The bytes of the preconditioner, over all ranks. The most is reported.
    void
    note_solver_memory(const double bytes)
    {
      summary.solver_bytes = std::max(summary.solver_bytes, bytes);
    }

    void
    note_condition_numbers(const std::array<double, 3> &numbers)
    {
      summary.condition_numbers.push_back(numbers);
    }

    void
    note_goal(const Summary::Goal &goal)
    {
      summary.goal = goal;
    }

    void
    note_sensitivities(const Summary::Sensitivities &sensitivities)
    {
      summary.sensitivities = sensitivities;
    }

    /// How the run that is being resumed was prestressed, if it was.
    std::optional<Unloading>
    earlier_unloading() const
    {
      return unloading;
    }

  private:
    void
    write_summary(const std::string &status, const std::string &message);

    /// On rank 0.
    Series
    series(unsigned int column) const;

    void
    add_frame(double                       time,
              const Snapshot              &snapshot,
              const std::filesystem::path &stem);

    /// Keeps the checkpoint's time integrals, unless they hold a time that the
    /// averages are now to leave out.
    void
    restore_averages(const Vector &integrals, double now);

    Summary               summary;
    const TimeSettings   &time;
    const OutputSettings &settings;
    const RunDirectory   &directory;
    const LoadHistory     loads;
    LoadForecast          forecast;

    /// What belongs to the mesh on which the run is.
    struct OnMesh
    {
      OnMesh(Discretization<dim>  &discretization,
             const OutputSettings &settings,
             const RunDirectory   &directory);

      Discretization<dim> &discretization;
      Equations<dim>      &equations;
      const Level<dim>    &level;
      Monitors<dim>        monitors;
      WallShear<dim>       wall_shear;
      Checkpoints<dim>     checkpoints;
    };
    std::optional<OnMesh> mesh;

    std::optional<Statistics> statistics; ///< On rank 0.
    std::vector<Frame>        frames;

    // Since the last row.
    SolverCounts counts_at_last_row;
    unsigned int n_solves       = 0;
    double       least_jacobian = std::numeric_limits<double>::max();

    bool                  is_open = false;
    std::optional<double> checkpoint_time;

    std::optional<Unloading> unloading;

    /// The time of the latest resume that has changed the problem.
    double model_start = 0;

    /// See warn_once().
    std::map<std::string, std::string> lasting_warnings;
  };

} // namespace monofsi
