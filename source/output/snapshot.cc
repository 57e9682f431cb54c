#include <monofsi/output/snapshot.h>

namespace monofsi
{
  template <int dim>
  Snapshot::Snapshot(const Level<dim>  &level,
                     const History     &history,
                     const LoadHistory &loads)
    : fields(history[0].state.fields)
    , hydrostatic(
        HydrostaticPressure::of(level.domain, history[0].balance_time))
  {
    const double middle = history[0].balance_time;
    if (history.size() > 1 && middle < history.time() &&
        !loads.jumps_between(history[1].balance_time, middle))
      {
        const History::Entry &previous = history[1];
        overhang = (history.time() - middle) / (middle - previous.balance_time);
        for (unsigned int i = 0; i < level.fields.size(); ++i)
          if (is_pressure(level.fields[i]))
            fields.local_element(i) =
              extrapolate(fields.local_element(i),
                          previous.state.fields.local_element(i));

        const Vector3 gravity =
          HydrostaticPressure::of(level.domain, previous.balance_time).gravity;
        for (unsigned int k = 0; k < dim; ++k)
          hydrostatic.gravity[k] =
            extrapolate(hydrostatic.gravity[k], gravity[k]);
      }
    import_ghosts(fields);
  }

  template Snapshot::Snapshot(const Level<2> &,
                              const History &,
                              const LoadHistory &);
  template Snapshot::Snapshot(const Level<3> &,
                              const History &,
                              const LoadHistory &);
} // namespace monofsi
