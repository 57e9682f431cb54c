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
    const auto add_vector = [&](const std::string &name) {
      for (unsigned int k = 0; k < dim; ++k)
        column_names.push_back(name + "_" + "xyz"[k]);
    };

    for (unsigned int i = 0; i < settings.probes.size(); ++i)
      {
        const std::string &label = settings.probes[i].section.label();
        add_vector(label + ".displacement");
        add_vector(label + ".velocity");
        column_names.push_back(label + ".pressure");
        add_probe(i);
      }
    std::vector<std::vector<CellFace>> faces;
    for (const OutputSettings::Surface &surface : settings.surfaces)
      {
        add_vector(surface.section.label() + ".force");
        for (const char *name : {".flow_rate", ".mean_pressure", ".area"})
          column_names.push_back(surface.section.label() + name);
        faces.push_back(faces_of(equations.level.domain, surface));
        surfaces.emplace_back(equations.level, faces.back());
      }
    surface_forces = std::make_unique<SurfaceForces<dim>>(equations, faces);
    column_names.insert(column_names.end(),
                        settings.quantities.begin(),
                        settings.quantities.end());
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
  std::vector<double>
  Monitors<dim>::quantities(const Snapshot &snapshot) const
  {
    std::vector<double> sums(settings.quantities.size());
    for (unsigned int c = 0; !sums.empty() && c < equations.level.n_owned_cells;
         ++c)
      {
        const CellSampler<dim> sampler(equations.level, c, snapshot);
        for (const auto &[x, weight, shapes] : equations.level.unit.quadrature)
          {
            const Sample sample = sampler(x);
            const double JxW =
              weight * determinant(sampler.map_gradient(x, false));
            for (unsigned int i = 0; i < sums.size(); ++i)
              sums[i] +=
                Quantities::things().at(settings.quantities[i])(sample) * JxW;
          }
      }
    return sums;
  }

  template <int dim>
  std::vector<double>
  Monitors<dim>::values(const Snapshot &snapshot) const
  {
    const Timer timer("monitors");

    // A probe's sums end in the number of its sites.
    constexpr unsigned int width = n_components<dim> + 1;
    std::vector<double>    at_probes(width * settings.probes.size()), integrals;
    parallel::collectively([&] {
      for (const auto &[probe, cell, unit_point] : sites)
        {
          const Sample sample =
            CellSampler<dim>(equations.level, cell, snapshot)(unit_point);
          double *const sums = &at_probes[width * probe];
          for (unsigned int k = 0; k < dim; ++k)
            {
              sums[k] += sample.displacement[k];
              sums[velocity_of<dim>(k)] += sample.velocity[k];
            }
          sums[pressure_component<dim>] += sample.pressure;
          sums[width - 1] += 1;
        }
      integrals = quantities(snapshot);
    });
    parallel::sum(at_probes);
    parallel::sum(integrals);

    std::vector<double> result;
    for (unsigned int i = 0; i < at_probes.size(); i += width)
      for (unsigned int k = 0; k < width - 1; ++k)
        result.push_back(at_probes[i + k] / at_probes[i + width - 1]);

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

  template class Monitors<2>;
  template class Monitors<3>;
} // namespace monofsi
