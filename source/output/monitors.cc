#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/output/cell_sampler.h>
#include <monofsi/output/monitors.h>
#include <monofsi/output/surface_forces.h>
#include <monofsi/output/surface_monitor.h>

namespace monofsi
{
  void
  check_monitors(const Domain &domain, const OutputSettings &settings)
  {
    for (const auto &[section, point] : settings.probes)
      if (domain.mesh.locate(domain.onto_planes(point)).empty())
        section.fail("Point",
                     "the probe at " + domain.mesh.to_string(point) +
                       " is outside the mesh. Give a point of the undeformed "
                       "mesh, after 'Scale'.");
    for (const OutputSettings::Surface &surface : settings.surfaces)
      if (domain.faces_of(surface.names, surface.section.where("Surfaces"))
            .empty())
        surface.section.fail(
          "Surfaces",
          "it has no faces: fluid and solid do not meet in this case.");
      else if (faces_of(domain, surface).empty())
        surface.section.fail(
          "Regions", "no face of the surface bounds one of these regions.");
  }

  template <int dim>
  Monitors<dim>::Monitors(const Equations<dim> &equations,
                          const OutputSettings &settings)
    : equations(equations)
    , settings(settings)
  {
    for (unsigned int i = 0; i < settings.probes.size(); ++i)
      add_probe(i);
    n_sites.resize(settings.probes.size());
    for (const ProbeSite &site : sites)
      ++n_sites[site.probe];
    parallel::sum(n_sites);

    std::vector<std::vector<CellFace>> faces;
    for (const OutputSettings::Surface &surface : settings.surfaces)
      {
        faces.push_back(faces_of(equations.level.domain, surface));
        surfaces.emplace_back(equations.level, faces.back());
      }
    surface_forces = std::make_unique<SurfaceForces<dim>>(equations, faces);
  }

  template <int dim>
  Monitors<dim>::~Monitors() = default;

  template <int dim>
  void
  Monitors<dim>::add_probe(const unsigned int probe)
  {
    const Level<dim> &level     = equations.level;
    const auto        locations = level.domain.mesh.locate(
      level.domain.onto_planes(settings.probes[probe].point));
    const auto is_solid = [&](const CoarseMesh::Location &location) {
      return level.domain.material(location.cell).is_solid();
    };
    const bool solid =
      std::all_of(locations.begin(), locations.end(), is_solid);

    for (const CoarseMesh::Location &location : locations)
      for (unsigned int c = 0; c < level.n_owned_cells; ++c)
        if (level.cells[c].coarse == location.cell &&
            is_solid(location) == solid)
          {
            const UnitCell::Placement placement =
              level.placement_of(level.cells[c]);
            Tensor<2, dim> axes;
            for (unsigned int k = 0; k < dim; ++k)
              axes[k] = to_tensor<dim>(placement.axes[k]);
            const Vector3 x = invert(axes) * to_tensor<dim>(location.reference -
                                                            placement.origin);
            if (level.unit.depth(x) > -1e-7)
              sites.push_back({probe, c, x});
          }
  }

  template <int dim>
  void
  Monitors<dim>::note_solve()
  {
    if (surfaces.empty())
      return;
    const Timer timer("monitors");
    forces[1] = std::exchange(forces[0], surface_forces->evaluate());
    if (forces[1].empty())
      forces[1] = forces[0];

    flow_rates.clear();
    for (const SurfaceMonitor<dim> &surface : surfaces)
      flow_rates.push_back(surface.flow_rate(equations.iterate()));
  }

  template <int dim>
  std::array<double, n_components<dim>>
  Monitors<dim>::sample_site(const ProbeSite &site,
                             const Snapshot  &snapshot,
                             const Vector    &y) const
  {
    const Sample sample = CellSampler<dim>(
      equations.level, site.cell, y, snapshot.hydrostatic, snapshot.solid_past)(
      site.unit_point);

    std::array<double, n_components<dim>> values{};
    std::copy_n(sample.displacement.begin(), dim, values.begin());
    std::copy_n(sample.velocity.begin(), dim, velocity_of<dim>(values.begin()));
    values[pressure_component<dim>] = sample.pressure;
    return values;
  }

  template <int dim>
  std::vector<double>
  Monitors<dim>::quantities(const unsigned int cell,
                            const Snapshot    &snapshot,
                            const Vector      &y) const
  {
    std::vector<double>    sums(settings.quantities.size());
    const CellSampler<dim> sampler(
      equations.level, cell, y, snapshot.hydrostatic, snapshot.solid_past);
    for (const auto &[x, weight, shapes] : equations.level.unit.quadrature)
      {
        const Sample sample = sampler(x);
        const double JxW = weight * determinant(sampler.map_gradient(x, false));
        for (unsigned int i = 0; i < sums.size(); ++i)
          sums[i] +=
            Quantities::things().at(settings.quantities[i])(sample) * JxW;
      }
    return sums;
  }

  template <int dim>
  std::vector<double>
  Monitors<dim>::probe_values(const Snapshot             &snapshot,
                              const std::vector<Vector3> &shifts) const
  {
    std::vector<double> sums(n_components<dim> * settings.probes.size());
    parallel::collectively([&] {
      for (ProbeSite site : sites)
        {
          if (!shifts.empty())
            site.unit_point += Vector3(
              invert(CellSampler<dim>(equations.level, site.cell, snapshot)
                       .map_gradient(site.unit_point, false)) *
              to_tensor<dim>(shifts[site.probe]));
          const auto values = sample_site(site, snapshot, snapshot.fields);
          for (unsigned int k = 0; k < values.size(); ++k)
            sums[n_components<dim> * site.probe + k] += values[k];
        }
    });
    parallel::sum(sums);
    for (unsigned int i = 0; i < sums.size(); ++i)
      sums[i] /= n_sites[i / n_components<dim>];
    return sums;
  }

  template <int dim>
  std::vector<double>
  Monitors<dim>::values(const Snapshot &snapshot) const
  {
    const Timer timer("monitors");

    std::vector<double> integrals(settings.quantities.size());
    if (!integrals.empty())
      parallel::collectively([&] {
        for (unsigned int c = 0; c < equations.level.n_owned_cells; ++c)
          {
            const auto shares = quantities(c, snapshot, snapshot.fields);
            for (unsigned int i = 0; i < shares.size(); ++i)
              integrals[i] += shares[i];
          }
      });
    parallel::sum(integrals);

    std::vector<double> result = probe_values(snapshot);
    for (unsigned int s = 0; s < surfaces.size(); ++s)
      {
        for (unsigned int k = s * dim; k < (s + 1) * dim; ++k)
          result.push_back(snapshot.extrapolate(forces[0][k], forces[1][k]));
        const auto [pressure, area] = surfaces[s].pressure_and_area(snapshot);
        result.insert(result.end(), {flow_rates[s], pressure, area});
      }
    result.insert(result.end(), integrals.begin(), integrals.end());
    return result;
  }

  template <int dim>
  std::vector<double>
  Monitors<dim>::steady_values()
  {
    note_solve();
    return values(Snapshot(equations.iterate()));
  }

  template <int dim>
  Vector
  Monitors<dim>::gradient(const unsigned int column) const
  {
    Vector entries = unconstrained_gradient(column);
    equations.constraints.reduce_gradient(equations.iterate(), entries);
    return entries;
  }

  template <int dim>
  Vector
  Monitors<dim>::unconstrained_gradient(const unsigned int number) const
  {
    using Kind = OutputSettings::Column::Kind;
    const Timer    timer("monitors");
    const auto    &column = settings.columns[number];
    const Snapshot snapshot(equations.iterate());

    Gradient<dim> gradient(equations.level, equations.iterate());
    switch (column.kind)
      {
        case Kind::probe:
          for (const ProbeSite &site : sites)
            if (site.probe == column.index)
              gradient.add(site.cell, [&](const Vector &y) {
                return sample_site(site, snapshot, y)[column.component] /
                       n_sites[site.probe];
              });
          break;
        case Kind::force:
          surface_forces->add_gradient(dim * column.index + column.component,
                                       gradient);
          break;
        case Kind::flow_rate:
          surfaces[column.index].add_flow_rate_gradient(equations.iterate(),
                                                        gradient);
          break;
        case Kind::mean_pressure:
          surfaces[column.index].add_pressure_gradient(snapshot, gradient);
          break;
        case Kind::area:
          surfaces[column.index].add_area_gradient(gradient);
          break;
        case Kind::quantity:
          for (unsigned int c = 0; c < equations.level.n_owned_cells; ++c)
            gradient.add(c, [&](const Vector &y) {
              return quantities(c, snapshot, y)[column.index];
            });
      }
    gradient.entries.compress(dealii::VectorOperation::add);
    return gradient.entries;
  }

  template <int dim>
  ForceRule
  Monitors<dim>::force_rule(const unsigned int number) const
  {
    const auto &column = settings.columns[number];
    if (column.kind != OutputSettings::Column::Kind::force)
      return {};
    return surface_forces->rule(dim * column.index + column.component);
  }

  template class Monitors<2>;
  template class Monitors<3>;
} // namespace monofsi
