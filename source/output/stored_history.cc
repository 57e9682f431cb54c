#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/output/model_signature.h>
#include <monofsi/output/stored_history.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    const char *
    name_of(const PressureSpace space)
    {
      return space == PressureSpace::physical ? "physical" : "reference";
    }

    /// On parallelograms and parallelepipeds the two pressure spaces are one.
    template <int dim>
    bool
    spaces_differ(const Level<dim> &level)
    {
      bool            differ = false;
      const UnitCell &unit   = level.unit;
      for (const auto &cell : level.cells)
        {
          const Tensor<2, dim> axes = level.axes_of(cell);
          const auto           x    = level.positions_of(cell);
          for (unsigned int i = 0; i < unit.nodes.size(); ++i)
            {
              const Tensor<1, dim> actual = x[i] - x[unit.center];
              const Tensor<1, dim> affine =
                to_tensor<dim>(unit.nodes[i].position -
                               unit.nodes[unit.center].position) *
                axes;
              differ |= (affine - actual).norm() > 1e-8 * axes.norm();
            }
        }
      return parallel::max(differ) > 0;
    }
  } // namespace

  template <int dim>
  void
  store_history(const History     &history,
                const Level<dim>  &level,
                const LoadHistory &loads,
                Checkpoint        &checkpoint)
  {
    nlohmann::json &notes     = checkpoint.notes;
    notes["start_steps_left"] = history.start_steps_left();
    notes["step_limit"]       = history.step_limit();
    notes["pressure_space"]   = name_of(level.pressure_space);
    notes["loads"]            = loads.values(history.time());
    for (unsigned int age = 0; age < history.size(); ++age)
      {
        const auto &[state, time, balance_time] = history[age];
        checkpoint.vectors.push_back(state.fields);
        HydrostaticPressure::of(level.domain, balance_time)
          .add_to_unknowns(level, 1, checkpoint.vectors.back());
        notes["states"].push_back({{"time", time},
                                   {"balance_time", balance_time},
                                   {"stored_pressures", state.stored_pressures},
                                   {"stored_volumes", state.stored_volumes}});
      }
  }

  template <int dim>
  History
  restore_history(const Checkpoint &checkpoint, const Equations<dim> &equations)
  {
    std::deque<History::Entry> entries;
    for (const nlohmann::json &notes : checkpoint.notes.at("states"))
      {
        History::Entry entry{{checkpoint.vectors.at(entries.size()),
                              notes.at("stored_pressures"),
                              notes.value("stored_volumes",
                                          std::vector<double>())},
                             notes.at("time"),
                             notes.at("balance_time")};
        State         &state = entry.state;
        if (state.stored_pressures.size() != equations.faces().n_outlets())
          throw InputError(fmt::format("The checkpoint has the state of {} "
                                       "Windkessels, but this case has {}.",
                                       state.stored_pressures.size(),
                                       equations.faces().n_outlets()));

        // A chamber that the checkpoint does not know keeps what it holds.
        if (state.stored_volumes.size() != equations.chambers().size())
          state.stored_volumes = equations.chambers().volumes(state.fields);
        HydrostaticPressure::of(equations.level.domain, entry.balance_time)
          .add_to_unknowns(equations.level, -1, state.fields);
        entries.push_back(entry);
      }
    return {std::move(entries),
            checkpoint.notes.at("start_steps_left"),
            checkpoint.notes.at("step_limit")};
  }

  template <int dim>
  std::string
  reason_to_restart(const Checkpoint  &checkpoint,
                    const Level<dim>  &level,
                    const LoadHistory &loads)
  {
    const nlohmann::json &notes = checkpoint.notes;
    if (notes.value("pressure_space", "reference") !=
          name_of(level.pressure_space) &&
        spaces_differ(level))
      return "another 'Pressure space'";

    const std::vector<double> now =
      loads.values(notes.at("states").at(0).at("time"));
    return are_same_samples(notes.value("loads", now), now) ?
             "" :
             "other loads or boundary values";
  }

  template <int dim>
  History::Entry
  read_start_state(const Discretization<dim>   &discretization,
                   const std::filesystem::path &directory)
  {
    Checkpoints<dim> checkpoints(discretization, directory);
    const Checkpoint checkpoint = checkpoints.read();
    History::Entry entry = restore_history(checkpoint, checkpoints.source())[0];

    const Level<dim> &finest = discretization.finest().level;
    const Vector      stored =
      std::exchange(entry.state.fields, finest.make_vector());
    interpolation_between(checkpoints.source().level, finest)
      ->prolongate(entry.state.fields, stored);

    logging::line(fmt::format("Starting at t = {:.9g} from level {} in {}.",
                              entry.time,
                              checkpoint.level + 1,
                              directory.c_str()));
    return entry;
  }

  template void
  store_history(const History &,
                const Level<2> &,
                const LoadHistory &,
                Checkpoint &);
  template History
  restore_history(const Checkpoint &, const Equations<2> &);
  template std::string
  reason_to_restart(const Checkpoint &, const Level<2> &, const LoadHistory &);
  template History::Entry
  read_start_state(const Discretization<2> &, const std::filesystem::path &);
  template void
  store_history(const History &,
                const Level<3> &,
                const LoadHistory &,
                Checkpoint &);
  template History
  restore_history(const Checkpoint &, const Equations<3> &);
  template std::string
  reason_to_restart(const Checkpoint &, const Level<3> &, const LoadHistory &);
  template History::Entry
  read_start_state(const Discretization<3> &, const std::filesystem::path &);
} // namespace monofsi
