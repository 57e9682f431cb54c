#include <monofsi/base/parallel.h>
#include <monofsi/discretization/inlet_cells.h>
#include <monofsi/discretization/mesh_stiffness.h>
#include <monofsi/discretization/volume_data.h>

#include <map>

namespace monofsi
{
  template <int dim>
  VolumeData<dim>::VolumeData(const Level<dim> &level)
    : level(level)
    , n_points(level.unit.quadrature.size())
    , ways(ways_in(level))
  {
    const CornerStiffening corners(level.domain);
    for (unsigned int c = 0; corners.is_needed() && c < level.cells.size(); ++c)
      for (const Vector3 &x : points(c, nullptr))
        stiffenings.push_back(
          static_cast<float>(corners.factor(level.cells[c].coarse, x)));

    parallel::collectively([&] { find_properties(); });
  }

  template <int dim>
  void
  VolumeData<dim>::find_properties()
  {
    std::map<const Material *, std::size_t> uniform;
    places.resize(level.cells.size());
    for (unsigned int c = 0; c < level.cells.size(); ++c)
      if (const auto &cell = level.cells[c]; cell.material->is_solid())
        {
          if (const auto known = uniform.find(cell.material);
              known != uniform.end())
            {
              places[c] = {known->second, 0};
              continue;
            }

          places[c]                           = {all_properties.size(), 1};
          const UnitCell::Placement placement = level.placement_of(cell);
          for (const auto &point : level.unit.quadrature)
            all_properties.push_back(
              level.domain.properties(cell.coarse, placement(point.position)));
          if (!cell.material->varies_in_space())
            uniform[cell.material] = places[c].first;
        }
  }

  template <int dim>
  PerNode<dim, Vector3>
  VolumeData<dim>::points(const unsigned int cell, const Iterate *iterate) const
  {
    const auto nodal =
      level.at_nodes(level.cells[cell], [&](const unsigned int node) {
        Tensor<1, dim> x = level.positions[node];
        for (unsigned int k = 0; iterate != nullptr && k < dim; ++k)
          x[k] += iterate->at_balance(level.offsets[node] + k);
        return x;
      });
    Samples<dim, double> x[dim];
    for (unsigned int i = 0; i < nodal.size(); ++i)
      for (unsigned int k = 0; k < dim; ++k)
        x[k][0][i] = nodal[i][k];
    level.element.interpolate(x, dim);

    PerNode<dim, Vector3> result(n_points);
    for (unsigned int q = 0; q < n_points; ++q)
      for (unsigned int k = 0; k < dim; ++k)
        result[q][k] = x[k][0][q];
    return result;
  }

  template <int dim>
  void
  VolumeData<dim>::update(const Iterate &iterate)
  {
    const Step &step  = iterate.step;
    const auto  force = [&](const Material    &material,
                           const Coordinates &x,
                           const Coordinates &moved) {
      const bool        solid = material.is_solid();
      const Coordinates f     = material.body_force.vector(solid ? x : moved,
                                                       moved,
                                                       step.balance_time());
      Tensor<1, dim> result = step.load * to_tensor<dim>(f);
      if (!solid)
        result -= to_tensor<dim>(iterate.hydrostatic.gravity);
      return result;
    };

    bool varies = false;
    uniform_forces.clear();
    for (const Material &material : level.domain.materials)
      {
        uniform_forces.emplace_back();
        if (material.body_force.depends_on_space())
          varies = true;
        else
          uniform_forces.back().value = force(material, {}, {});
      }
    if (!varies)
      return;

    const bool mesh_moves = level.domain.mesh_moves();
    varying_forces.resize(level.cells.size() * n_points);
    parallel::collectively([&] {
      for (unsigned int c = 0; c < level.cells.size(); ++c)
        {
          const Material &material = *level.cells[c].material;
          if (!material.body_force.depends_on_space())
            continue;

          const auto       x      = points(c, nullptr);
          BodyForce *const forces = &varying_forces[index(c, 0)];
          if (mesh_moves && material.body_force_follows_motion())
            {
              const auto moved = points(c, &iterate);
              for (unsigned int q = 0; q < n_points; ++q)
                forces[q] = {force(material, x[q], moved[q]),
                             step.load * BodyForce::gradient_of(
                                           material.body_force,
                                           material.is_solid() ?
                                             std::optional<Coordinates>(x[q]) :
                                             std::nullopt,
                                           moved[q],
                                           step.balance_time(),
                                           level.domain)};
            }
          else
            for (unsigned int q = 0; q < n_points; ++q)
              forces[q].value = force(material, x[q], x[q]);
        }
    });
  }

  template class VolumeData<2>;
  template class VolumeData<3>;
} // namespace monofsi
