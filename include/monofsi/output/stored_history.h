#pragma once

#include <monofsi/discretization/history.h>
#include <monofsi/discretization/load_history.h>
#include <monofsi/output/checkpoint.h>

// A History in a Checkpoint. Its states are the first vectors, and their
// pressures include the hydrostatic part.
namespace monofsi
{
  template <int dim>
  void
  store_history(const History     &history,
                const Level<dim>  &level,
                const LoadHistory &loads,
                Checkpoint        &checkpoint);

  /// On the checkpoint's own level.
  template <int dim>
  History
  restore_history(const Checkpoint     &checkpoint,
                  const Equations<dim> &equations);

  /// What has changed since the checkpoint so that its time scheme cannot just
  /// go on, as words for the log. Empty if nothing has.
  template <int dim>
  std::string
  reason_to_restart(const Checkpoint  &checkpoint,
                    const Level<dim>  &level,
                    const LoadHistory &loads);

  /// The latest state of another run, with its time, on the finest level.
  template <int dim>
  History::Entry
  read_start_state(const Discretization<dim>   &discretization,
                   const std::filesystem::path &directory);
} // namespace monofsi
