#include <monofsi/base/errors.h>
#include <monofsi/base/files.h>
#include <monofsi/base/log.h>
#include <monofsi/base/machine.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/output/fields.h>
#include <monofsi/output/model_signature.h>
#include <monofsi/output/results.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// Two times that differ by less than this fraction of a step are the same.
    constexpr double same_time = 1e-4;
  } // namespace

  NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SolverCounts,
                                     newton_iterations,
                                     linear_solves,
                                     linear_iterations,
                                     jacobians,
                                     preconditioner_applications,
                                     log_reduction)

  template <int dim>
  Results<dim>::OnMesh::OnMesh(Discretization<dim>  &discretization,
                               const OutputSettings &settings,
                               const RunDirectory   &directory)
    : discretization(discretization)
    , equations(discretization.finest())
    , level(equations.level)
    , monitors(equations, settings)
    , wall_shear(level)
    , checkpoints(discretization, directory.path)
  {}

  template <int dim>
  Results<dim>::Results(Discretization<dim>  &discretization,
                        const OutputSettings &settings,
                        const RunDirectory   &directory,
                        const TimeSettings   &time)
    : time(time)
    , settings(settings)
    , directory(directory)
    , loads(discretization.finest().level.domain)
    , forecast(loads, time)
  {
    follow(discretization);
  }

  template <int dim>
  void
  Results<dim>::follow(Discretization<dim> &discretization)
  {
    const bool latest_is_damaged = mesh && mesh->checkpoints.latest_is_damaged;
    mesh.emplace(discretization, settings, directory);
    mesh->checkpoints.latest_is_damaged = latest_is_damaged;

    summary.unknowns = mesh->level.partitioner->size();
    summary.cells    = std::lround(mesh->level.subdivision.n_cells());
  }

  template <int dim>
  void
  Results<dim>::begin(const std::string &parameters_as_used)
  {
    std::vector<std::string> names = {"step", "time"};
    for (const OutputSettings::Column &column : settings.columns)
      names.push_back(column.name);
    names.insert(names.end(),
                 {"substeps",
                  "newton_iterations",
                  "linear_iterations",
                  "jacobians",
                  "convergence_rate",
                  "least_mesh_jacobian"});
    const auto open_statistics = [&] {
      statistics.emplace(directory.path / RunDirectory::statistics,
                         names,
                         summary.steps);
    };

    // Rows that do not fit are refused before anything is deleted.
    if (summary.steps > 0)
      parallel::on_root(open_statistics);
    directory.open(parameters_as_used, summary.steps);
    is_open = true;
    parallel::on_root([&] {
      if (!statistics)
        open_statistics();
      if (std::filesystem::exists(directory.path / RunDirectory::collection))
        replace_file(directory.path / RunDirectory::collection,
                     collection_text(frames));
    });
  }

  template <int dim>
  History
  Results<dim>::resume(const std::string &parameters_as_used,
                       const bool         may_be_coarser)
  {
    const Checkpoint checkpoint = mesh->checkpoints.read();
    if (Discretization<dim> &all = mesh->discretization;
        may_be_coarser && &mesh->checkpoints.source() == &all[checkpoint.level])
      {
        all.set_finest(checkpoint.level);
        follow(all);
      }
    else if (&mesh->checkpoints.source() != &mesh->equations)
      throw InputError(
        fmt::format("The checkpoint in {} belongs to a coarser mesh, with {}. "
                    "To continue from it here, set 'Time/Start = checkpoint' "
                    "and 'Time/Start from', and choose another --output.",
                    directory.path.c_str(),
                    mesh->checkpoints.source_settings));

    History history             = restore_history(checkpoint, mesh->equations);
    const nlohmann::json &notes = checkpoint.notes;
    summary.steps               = notes.at("step");
    summary.time                = notes.at("row_time");
    summary.counts              = notes.at("counts");
    summary.least_jacobian      = notes.at("least_jacobian");
    std::tie(n_solves, least_jacobian, counts_at_last_row) =
      notes.at("next_row")
        .get<std::tuple<unsigned int, double, SolverCounts>>();
    notes.at("frames").get_to(frames);
    if (notes.contains("level_starts"))
      notes.at("level_starts").get_to(summary.levels);
    mesh->monitors.restore(notes.at("forces"));
    if (notes.contains("straightened_cells"))
      mesh->equations.straightening().set_weights(
        notes.at("straightened_cells"));
    if (notes.contains("unloading"))
      unloading =
        notes.at("unloading") == "whole" ? Unloading::whole : Unloading::local;
    if (!notes.contains("pressure_space") && history.size() == 3)
      {
        // Version 1.0 had other forces where surfaces meet, and the next row
        // would be extrapolated from them.
        const auto [step, past] = history.last_step();
        mesh->equations.set_step(step, past);
        mesh->equations.set_state(history[0].state.fields);
        mesh->monitors.note_solve();
      }
    checkpoint_time = history.time();

    logging::line(fmt::format(
      "Resuming after step {}, at t = {:.9g}.", summary.steps, history.time()));
    if (const std::string reason =
          reason_to_restart(checkpoint, mesh->level, loads);
        !reason.empty())
      {
        logging::line("The checkpoint has " + reason +
                      ", so the time scheme starts anew, with short steps.");
        history = History(history[0].state,
                          history.time(),
                          History::Mismatch::position);
      }
    begin(parameters_as_used);

    // Older checkpoints have no signature, and so may be of any parameters.
    const std::vector<double> signature =
      model_signature(mesh->level.domain, loads, time, history.time());
    model_start =
      are_same_samples(notes.value("model", std::vector<double>()), signature) ?
        notes.value("model_start", 0.) :
        history.time();

    restore_averages(checkpoint.vectors.back(), history.time());
    for (const auto &[kind, text] : notes.value("warnings", lasting_warnings))
      warn_once(kind, text);
    return history;
  }

  template <int dim>
  void
  Results<dim>::restore_averages(const Vector &integrals, const double now)
  {
    mesh->wall_shear.restore(integrals);
    if (const auto duration = mesh->wall_shear.duration();
        duration &&
        now - *duration < settings.average_from - same_time * time.step)
      mesh->wall_shear.restore(mesh->level.make_vector());
  }

  template <int dim>
  void
  Results<dim>::check_averages(const History &history) const
  {
    const std::optional<double> duration = mesh->wall_shear.duration();
    if (!duration || summary.steps == 0)
      return;

    const std::string subject = "The averages of the wall shear stress ";
    const double      wanted  = settings.average_from,
                 start        = history.time() - *duration;
    if (*duration == 0 && wanted > history.time() - same_time * time.step)
      {
        if (summary.settled.value_or(false))
          logging::warning(
            subject +
            fmt::format(
              "are empty: the values have settled at t = {:.9g}, before "
              "'Output/Average from'. To get them, go on with --resume and "
              "without 'Time/Until settled'.",
              history.time()));
        return;
      }

    // By default they begin with the run's first step on its present level.
    const double first_row =
      parallel::max(statistics ? statistics->columns[1].front() : 0);
    const double earliest =
      wanted > 0 ? wanted : std::max(first_row, level_start());
    if (start <= earliest + same_time * time.step)
      return;
    const char *reason =
      start <= level_start() + same_time * time.step ?
        "the run came to its finest level only then" :
      start <= first_row ?
        "the run began only then" :
        "it was changed at a resume, and a checkpoint holds only the sums "
        "from the earlier value on";
    logging::warning(subject +
                     fmt::format("begin at t = {:.9g}, and not at "
                                 "'Output/Average from' = {:.9g}, because {}.",
                                 start,
                                 wanted,
                                 reason));
  }

  template <int dim>
  void
  Results<dim>::warn_once(const std::string &kind, const std::string &text)
  {
    if (lasting_warnings.emplace(kind, text).second)
      logging::warning(text);
  }

  template <int dim>
  void
  Results<dim>::note_level(const double start)
  {
    summary.levels.emplace_back(mesh->level.index + 1, start);
    logging::line(fmt::format("From t = {:.9g} on level {}, with {} unknowns.",
                              start,
                              mesh->level.index + 1,
                              summary.unknowns));
  }

  template <int dim>
  double
  Results<dim>::level_start() const
  {
    return summary.levels.empty() ? 0 : summary.levels.back().second;
  }

  template <int dim>
  Series
  Results<dim>::series(const unsigned int column) const
  {
    // The step and the time come first. A row's time has been rounded if it was
    // read from the file.
    return {statistics->columns[1],
            statistics->columns[column + 2],
            std::max(level_start(), model_start) * (1 + 1e-12)};
  }

  template <int dim>
  bool
  Results<dim>::has_settled()
  {
    const Timer                     timer("monitors");
    const std::vector<std::string> &names = time.settling_values;
    const bool                      on_root =
      statistics &&
      std::all_of(names.begin(), names.end(), [&](const std::string &name) {
        const Series values = series(*settings.find_column(name));
        if (const auto period = values.settled_period(time.settling_tolerance);
            period && forecast.is_periodic_from(values.times.back(), *period))
          return true;
        const auto start = values.rest_start(time.settling_tolerance);
        return start && forecast.is_constant_from(*start);
      });
    const bool settled = parallel::max(on_root) > 0;
    summary.settled    = settled && !mesh->discretization.has_hidden_levels();
    return settled;
  }

  template <int dim>
  void
  Results<dim>::write_checkpoint(const History &history)
  {
    if (checkpoint_time == history.time())
      return;

    Checkpoint checkpoint{
      mesh->level.index,
      {},
      {{"step", summary.steps},
       {"row_time", summary.time},

       {"counts", summary.counts},
       {"least_jacobian", summary.least_jacobian},
       {"next_row", std::tuple(n_solves, least_jacobian, counts_at_last_row)},
       {"frames", frames},
       {"model",
        model_signature(mesh->level.domain, loads, time, history.time())},
       {"model_start", model_start},
       {"straightened_cells", mesh->equations.straightening().weights()},
       {"warnings", lasting_warnings},
       {"forces", mesh->monitors.last_forces()}}};
    if (mesh->level.domain.prestress != 0)
      checkpoint.notes["unloading"] =
        mesh->equations.iterate().unloading == Unloading::whole ? "whole" :
                                                                  "local";
    if (!summary.levels.empty())
      checkpoint.notes["level_starts"] = summary.levels;
    store_history(history, mesh->level, loads, checkpoint);
    checkpoint.vectors.push_back(mesh->wall_shear.stored());

    parallel::on_root([&] { statistics->sync(); });
    mesh->checkpoints.write(checkpoint);
    checkpoint_time = history.time();
  }

  template <int dim>
  void
  Results<dim>::note_solve(const History &history, const double jacobian)
  {
    ++n_solves;
    least_jacobian = std::min(least_jacobian, jacobian);
    summary.least_jacobian =
      std::min(time.steady() ? 1 : summary.least_jacobian, jacobian);
    mesh->monitors.note_solve();

    // The midpoint rule. The pressure has no part in the shear.
    if (history.size() > 1 && history.time() > settings.average_from)
      {
        Vector middle = history[0].state.fields;
        middle.sadd(0.5, 0.5, history[1].state.fields);
        import_ghosts(middle);
        mesh->wall_shear.accumulate(
          middle,
          history.time() - std::max(history[1].time, settings.average_from));
      }
  }

  template <int dim>
  SolverCounts
  Results<dim>::add_row(const History &history)
  {
    const std::vector<double> values =
      mesh->monitors.values(Snapshot(mesh->equations, history, loads));
    const SolverCounts work = summary.counts - counts_at_last_row;
    const unsigned int step = time.steady() ? 0 : summary.steps + 1;

    std::vector<double> row = {1. * step, history.time()};
    row.insert(row.end(), values.begin(), values.end());
    row.insert(row.end(),
               {1. * n_solves,
                static_cast<double>(work.newton_iterations),
                static_cast<double>(work.linear_iterations),
                static_cast<double>(work.jacobians),
                work.convergence_rate(),
                least_jacobian});
    parallel::on_root([&] {
      // A steady run has one row, which a later solution replaces.
      if (time.steady())
        statistics->remove_rows();
      statistics->add_row(row);
    });

    summary.steps      = step;
    summary.time       = history.time();
    counts_at_last_row = time.steady() ? SolverCounts() : summary.counts;
    n_solves           = 0;
    least_jacobian     = std::numeric_limits<double>::max();
    return work;
  }

  template <int dim>
  void
  Results<dim>::add_frame(const double                 instant,
                          const Snapshot              &snapshot,
                          const std::filesystem::path &stem)
  {
    frames.emplace_back(
      instant,
      write_fields(
        mesh->level, snapshot, mesh->wall_shear, !time.steady(), stem)
        .lexically_relative(directory.path));
    parallel::on_root([&] {
      replace_file(directory.path / RunDirectory::collection,
                   collection_text(frames));
    });
  }

  template <int dim>
  void
  Results<dim>::add_fields(const History &history, const bool last)
  {
    const Timer        timer("fields");
    const unsigned int every = settings.fields_every;
    if (!last && (every == 0 || summary.steps % every != 0))
      return;

    if (every > 0)
      add_frame(history.time(),
                Snapshot(mesh->equations, history, loads),
                directory.fields(summary.steps));
    for (const OutputSettings::Line &line : settings.lines)
      {
        const std::string text = sample_line(
          mesh->level, Snapshot(mesh->equations, history, loads), line);
        parallel::on_root([&] {
          replace_file(directory.line(line.section.label(), summary.steps),
                       text);
        });
      }
  }

  template <int dim>
  void
  Results<dim>::add_last_good_fields(const History &history)
  {
    if (frames.empty() || frames.back().first != history.time())
      add_frame(history.time(),
                Snapshot(mesh->equations, history, loads),
                directory.last_good_fields());
  }

  template <int dim>
  void
  Results<dim>::add_partial_solution()
  {
    const Iterate &iterate = mesh->equations.iterate();
    add_frame(0, Snapshot(iterate), directory.last_good_fields());

    summary.last_good = {iterate.step.load, mesh->level.index + 1, {}};
    const std::vector<double> values = mesh->monitors.steady_values();
    for (std::size_t k = 0; k < values.size(); ++k)
      summary.last_good->values.emplace_back(settings.columns[k].name,
                                             values[k]);
    logging::line(fmt::format(
      "The last good state is that of level {} at {:.4g} % of the loads. Its "
      "fields are in {}, and its values under 'last_good' in {}.",
      mesh->level.index + 1,
      100 * iterate.step.load,
      RunDirectory::collection,
      RunDirectory::summary));
  }

  template <int dim>
  void
  Results<dim>::write_summary(const std::string &status,
                              const std::string &message)
  {
    summary.status  = status;
    summary.message = message;
    summary.values.clear();
    summary.oscillations.clear();
    for (unsigned int k = 0; statistics && k < settings.columns.size(); ++k)
      if (const std::vector<double> &column = statistics->columns[k + 2];
          !column.empty())
        {
          summary.values.emplace_back(settings.columns[k].name, column.back());
          if (const auto oscillation =
                series(k).oscillation_until(std::numeric_limits<double>::max()))
            summary.oscillations.emplace_back(settings.columns[k].name,
                                              *oscillation);
        }
    replace_file(directory.path / RunDirectory::summary, summary.json());
  }

  template <int dim>
  void
  Results<dim>::finish(const std::string &status, const std::string &message)
  {
    summary.peak_bytes = parallel::sum(peak_memory());
    parallel::on_root([&] { write_summary(status, message); });
  }

  template <int dim>
  void
  Results<dim>::note_failure(const std::string &message) noexcept
  {
    try
      {
        summary.peak_bytes = parallel::n_ranks() * peak_memory();
        if (is_open && parallel::rank() == 0)
          write_summary("failed", message);
      }
    catch (const std::exception &)
      {
        // The first error is the one to report.
      }
  }

  template class Results<2>;
  template class Results<3>;
} // namespace monofsi
