#include <monofsi/output/snapshot.h>

namespace monofsi
{
  namespace
  {
    /// The weights of the slope of the polynomial through the latest @p n
    /// states.
    std::vector<std::pair<double, const Vector *>>
    slope_weights(const History &history, const unsigned int n)
    {
      std::vector<std::pair<double, const Vector *>> terms;
      double                                         sum = 0;
      for (unsigned int i = 1; i < n; ++i)
        {
          double weight = 1 / (history[i].time - history.time());
          for (unsigned int j = 1; j < n; ++j)
            if (j != i)
              weight *= (history.time() - history[j].time) /
                        (history[i].time - history[j].time);
          terms.emplace_back(weight, &history[i].state.fields);
          sum += weight;
        }
      if (n > 1)
        terms.emplace_back(-sum, &history[0].state.fields);
      for (const auto &term : terms)
        import_ghosts(*term.second);
      return terms;
    }
  } // namespace

  template <int dim>
  Snapshot::Snapshot(const Equations<dim> &equations,
                     const History        &history,
                     const LoadHistory    &loads)
    : fields(history[0].state.fields)
    , hydrostatic(HydrostaticPressure::of(equations.level.domain,
                                          history[0].balance_time))
    , solid_past{equations.iterate().inflation, equations.iterate().unloading}
  {
    const Level<dim> &level = equations.level;
    if (const Iterate &last = equations.iterate();
        level.domain.has_viscous_solid())
      {
        const bool is_euler =
          last.step.theta == 1 && last.past.spread.size() == 0;
        solid_past.strain_rate = slope_weights(
          history, std::min<unsigned int>(history.size(), is_euler ? 2 : 3));
      }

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

  template Snapshot::Snapshot(const Equations<2> &,
                              const History &,
                              const LoadHistory &);
  template Snapshot::Snapshot(const Equations<3> &,
                              const History &,
                              const LoadHistory &);
} // namespace monofsi
