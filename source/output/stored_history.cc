#include <monofsi/base/errors.h>
#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/text.h>
#include <monofsi/output/stored_history.h>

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
      bool differ = false;
      for (const auto &cell : level.cells)
        for (unsigned int i = 0; i < n_nodes<dim>; ++i)
          {
            const auto x = [&](unsigned int node) {
              return level.positions[cell.nodes[node]];
            };
            Tensor<1, dim> affine = x(0);
            for (unsigned int k = 0; k < dim; ++k)
              affine += digit(i, k) * (x(power(3, k)) - x(0));
            differ |= (affine - x(i)).norm() > 1e-8 * (x(i) - x(0)).norm();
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
    notes["start_steps_left"] = history.start_steps_left;
    notes["step_limit"]       = history.step_limit;
    notes["pressure_space"]   = name_of(level.pressure_space);
    notes["loads"]            = loads.values(history.time());
    for (const auto &[state, time, balance_time] : history.entries)
      {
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
  restore_history(const Checkpoint          &checkpoint,
                  const Discretization<dim> &discretization)
  {
    const Equations<dim> &equations = discretization[checkpoint.level];
    History               history;
    history.start_steps_left = checkpoint.notes.at("start_steps_left");
    history.step_limit       = checkpoint.notes.at("step_limit");
    for (const nlohmann::json &notes : checkpoint.notes.at("states"))
      {
        History::Entry entry{{checkpoint.vectors.at(history.entries.size()),
                              notes.at("stored_pressures"),
                              notes.value("stored_volumes",
                                          std::vector<double>())},
                             notes.at("time"),
                             notes.at("balance_time")};
        State         &state = entry.state;
        if (state.stored_pressures.size() != equations.face_terms.n_outlets())
          throw InputError(format("The checkpoint has the state of %zu "
                                  "Windkessels, but this case has %u.",
                                  state.stored_pressures.size(),
                                  equations.face_terms.n_outlets()));

        // A chamber that the checkpoint does not know keeps what it holds.
        if (state.stored_volumes.size() != equations.chambers().size())
          state.stored_volumes = equations.chambers().volumes(state.fields);
        HydrostaticPressure::of(equations.level.domain, entry.balance_time)
          .add_to_unknowns(equations.level, -1, state.fields);
        history.entries.push_back(entry);
      }
    return history;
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
    const std::vector<double> then = notes.value("loads", now);
    const bool                same = std::equal(
      now.begin(), now.end(), then.begin(), then.end(), [](double a, double b) {
        return std::abs(a - b) <= 1e-9 * std::abs(a);
      });
    return same ? "" : "other loads or boundary values";
  }

  template <int dim>
  History::Entry
  read_start_state(const Discretization<dim>   &discretization,
                   const std::filesystem::path &directory)
  {
    const Checkpoint checkpoint =
      Checkpoints<dim>(discretization, directory).read();
    History::Entry entry =
      restore_history(checkpoint, discretization).entries[0];
    for (unsigned int l = checkpoint.level + 1; l < discretization.n_levels();
         ++l)
      {
        const Vector below = entry.state.fields;
        entry.state.fields.reinit(discretization[l].level.partitioner);
        discretization.prolongate(l, entry.state.fields, below);
      }
    logging::line(format("Starting at t = %.9g from level %u in %s.",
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
  restore_history(const Checkpoint &, const Discretization<2> &);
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
  restore_history(const Checkpoint &, const Discretization<3> &);
  template std::string
  reason_to_restart(const Checkpoint &, const Level<3> &, const LoadHistory &);
  template History::Entry
  read_start_state(const Discretization<3> &, const std::filesystem::path &);
} // namespace monofsi
