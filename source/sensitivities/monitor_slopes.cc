#include <monofsi/base/errors.h>
#include <monofsi/output/monitors.h>
#include <monofsi/output/surface_monitor.h>
#include <monofsi/sensitivities/monitor_slopes.h>
#include <monofsi/sensitivities/tangent.h>

#include <numeric>

namespace monofsi
{
  namespace
  {
    /// Tells how large the terms of each monitored value are, for fields of
    /// given sizes.
    template <int dim>
    class ColumnScales
    {
    public:
      ColumnScales(const Equations<dim>      &equations,
                   const OutputSettings      &settings,
                   const std::vector<double> &values)
        : domain(equations.level.domain)
        , settings(settings)
        , values(values)
        , state(field_sizes(equations.level, equations.iterate().now))
      {
        state.fluid_pressure +=
          equations.iterate().hydrostatic.template gradient<dim>().norm() *
          domain.diameter;
        for (unsigned int c = 0; c < domain.mesh.cells.size(); ++c)
          if (domain.material(c).is_solid())
            {
              greatest_modulus =
                std::max(greatest_modulus, domain.shear_modulus(c));
              energy_of_unit_strain +=
                domain.shear_modulus(c) * domain.mesh.measure(c);
            }
      }

      /// The size that decides the value's rounding error. Positions are
      /// rounded too, so areas and stresses count as if the strain were 1.
      double
      size(const unsigned int k) const
      {
        const Column &column = settings.columns[k];
        if (column.kind == Kind::quantity)
          return column.name == "strain_energy" ? energy_of_unit_strain : 0;

        PerField sizes = state;
        if (column.kind != Kind::probe)
          sizes.displacement = domain.diameter;
        return terms(k, sizes);
      }

      /// The change in the value's terms, if the fields change by these @p
      /// sizes.
      double
      terms(const unsigned int k, const PerField &sizes) const
      {
        const Column &column = settings.columns[k];
        if (column.kind == Kind::quantity)
          return std::abs(values[k]) * least_relative_change(sizes);
        if (column.kind == Kind::probe)
          return column.component < dim   ? sizes.displacement :
                 !column.is_pressure(dim) ? sizes.velocity :
                 is_in_solid(settings.probes[column.index].point) ?
                                            sizes.solid_pressure :
                                            sizes.fluid_pressure;

        double pressure = 0, stress = 0;
        for (const CellFace &face :
             faces_of(domain, settings.surfaces[column.index]))
          {
            const bool solid = domain.material(face.cell).is_solid();
            pressure =
              std::max(pressure,
                       solid ? sizes.solid_pressure : sizes.fluid_pressure);
            stress = std::max(stress, shear_stress(face.cell, sizes));
          }
        const double area = area_of(column.index);
        switch (column.kind)
          {
            case Kind::force:
              return (pressure + stress + solid_part * solid_stress(sizes)) *
                     area;
            case Kind::flow_rate:
              return sizes.velocity * area;
            case Kind::mean_pressure:
              return pressure;
            default:
              return sizes.displacement / domain.diameter * area;
          }
      }

      /// A step that is short for the motion, if the fields change by these @p
      /// sizes per unit of it.
      double
      small_step(const PerField &sizes) const
      {
        // Even slow flow may thin a fluid, so one at rest starts with a
        // Reynolds number that no law can tell from zero.
        constexpr double least_reynolds = 1e-12;

        double step = domain.diameter / sizes.displacement;
        if (const Material &fluid = domain.materials[0]; !fluid.is_solid())
          {
            const double slowest = least_reynolds *
                                   fluid.viscosity->evaluate(0, nullptr) /
                                   (fluid.density * domain.diameter);
            step = std::min(step,
                            std::max(state.velocity, slowest) / sizes.velocity);
          }
        return Variation::small_part * step;
      }

    private:
      using Column = OutputSettings::Column;
      using Kind   = Column::Kind;

      /// Where a surface of the fluid meets a solid, its force takes up to this
      /// part of the solid's; see ForceShares.
      static constexpr double solid_part = 1e-6;

      double
      solid_stress(const PerField &sizes) const
      {
        return sizes.solid_pressure +
               greatest_modulus * sizes.displacement / domain.diameter;
      }

      bool
      is_in_solid(const Vector3 &point) const
      {
        const auto locations = domain.mesh.locate(domain.onto_planes(point));
        return std::all_of(locations.begin(),
                           locations.end(),
                           [&](const CoarseMesh::Location &location) {
                             return domain.material(location.cell).is_solid();
                           });
      }

      double
      shear_stress(const unsigned int cell, const PerField &sizes) const
      {
        const Material &material = domain.material(cell);
        if (material.is_solid())
          return domain.shear_modulus(cell) * sizes.displacement /
                 domain.diameter;
        return (material.viscosity->evaluate(0, nullptr) / domain.diameter +
                material.density * state.velocity) *
               sizes.velocity;
      }

      double
      area_of(const unsigned int surface) const
      {
        for (std::size_t k = 0; k < values.size(); ++k)
          if (settings.columns[k].kind == Kind::area &&
              settings.columns[k].index == surface)
            return values[k];
        return 0;
      }

      /// We do not know which field a quantity depends on, so we expect it to
      /// change as little as the one that changes least.
      double
      least_relative_change(const PerField &sizes) const
      {
        double least = 0;
        for (const Field f : all_fields)
          if (sizes[f] > 0 && state[f] > 0 &&
              (least == 0 || sizes[f] / state[f] < least))
            least = sizes[f] / state[f];
        return least;
      }

      const Domain              &domain;
      const OutputSettings      &settings;
      const std::vector<double> &values;
      PerField                   state;

      /// Of the solids.
      double greatest_modulus = 0, energy_of_unit_strain = 0;
    };

    /// A derivative below this part of the change in its value's terms is found
    /// to the same absolute accuracy as one of that size.
    constexpr double small_derivative = 1e-3;

    /// Adds the result of a quotient, each of whose entries is one of the first
    /// columns and has a group of its own.
    void
    add_checked(DifferenceQuotient &quotient, std::vector<double> &slopes)
    {
      quotient.rounding_tolerance = quotient.tolerance / 10;
      quotient.group_of_entry.resize(quotient.groups.size());
      std::iota(quotient.group_of_entry.begin(),
                quotient.group_of_entry.end(),
                0);
      const DifferenceQuotient::Result result = quotient.find();
      for (std::size_t k = 0; k < quotient.groups.size(); ++k)
        slopes[k] += result.is_confirmed[k] ? result.slopes[k] : std::nan("");
    }

    /// Adds what the probes' values change by as the probes move.
    template <int dim>
    void
    add_probe_motion(const Variation         &variation,
                     const Equations<dim>    &equations,
                     const Monitors<dim>     &monitors,
                     const ColumnScales<dim> &scales,
                     std::vector<double>     &slopes)
    {
      const double diameter = equations.level.domain.diameter;
      double       fastest  = 0;
      for (const Vector3 &slope : variation.probe_slopes)
        fastest = std::max(fastest, slope.norm());
      if (fastest == 0)
        return;

      const Snapshot     snapshot(equations.iterate());
      DifferenceQuotient quotient;
      quotient.function =
        [&](const double step) -> std::optional<std::vector<double>> {
        std::vector<Vector3> shifts = variation.probe_slopes;
        for (Vector3 &shift : shifts)
          shift *= step;
        try
          {
            return monitors.probe_values(snapshot, shifts);
          }
        catch (const InputError &)
          {
            return std::nullopt;
          }
      };
      quotient.at_zero    = quotient.function(0).value();
      quotient.first_step = Variation::small_part * diameter / fastest;
      for (unsigned int k = 0; k < quotient.at_zero.size(); ++k)
        {
          const double speed =
            variation.probe_slopes[k / n_components<dim>].norm();
          quotient.groups.push_back(
            {scales.size(k),
             small_derivative * scales.size(k) * speed / diameter});
        }
      add_checked(quotient, slopes);
    }
  } // namespace

  template <int dim>
  std::vector<double>
  monitor_slopes(const Variation      &variation,
                 const SteadyProblem  &problem,
                 const Direction      &direction,
                 VariedEquations<dim> &varied)
  {
    // The probes stay where the unvaried case has them.
    const OutputSettings &settings = variation.input.output;

    Vector                residual;
    const Equations<dim> &here =
      *varied.at(variation, problem, {}, 0, residual);
    Monitors<dim>             monitors(here, settings);
    const std::vector<double> values = monitors.steady_values();
    const ColumnScales<dim>   scales(here, settings, values);

    std::vector<double> slopes(values.size());
    add_probe_motion(variation, here, monitors, scales, slopes);
    if (direction.parameters.empty())
      return slopes;

    DifferenceQuotient quotient;
    quotient.at_zero = values;
    quotient.function =
      [&](const double step) -> std::optional<std::vector<double>> {
      const Equations<dim> *const there =
        varied.at(variation, problem, direction, step, residual);
      if (there == nullptr)
        return std::nullopt;
      try
        {
          return Monitors<dim>(*there, settings).steady_values();
        }
      catch (const InputError &)
        {
          return std::nullopt;
        }
    };

    const PerField changes = field_sizes(here.level, *direction.solution);
    quotient.first_step    = scales.small_step(changes);
    for (const DependentParameter &parameter : direction.parameters)
      quotient.first_step =
        std::min(quotient.first_step, variation.small_step(parameter));
    for (unsigned int k = 0; k < values.size(); ++k)
      quotient.groups.push_back(
        {scales.size(k), small_derivative * scales.terms(k, changes)});
    add_checked(quotient, slopes);
    return slopes;
  }

  template std::vector<double>
  monitor_slopes(const Variation &,
                 const SteadyProblem &,
                 const Direction &,
                 VariedEquations<2> &);
  template std::vector<double>
  monitor_slopes(const Variation &,
                 const SteadyProblem &,
                 const Direction &,
                 VariedEquations<3> &);
} // namespace monofsi
