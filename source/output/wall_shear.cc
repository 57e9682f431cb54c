#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/output/cell_sampler.h>
#include <monofsi/output/wall_shear.h>

#include <set>

namespace monofsi
{
  template <int dim>
  WallShear<dim>::WallShear(const Level<dim> &level)
    : integrals(level.make_vector())
    , level(level)
  {
    const Domain         &domain = level.domain;
    std::vector<CellFace> walls  = domain.faces_of({"interface"}, "");
    for (const Domain::BoundaryFace &face : domain.boundary)
      if (face.is_wall)
        walls.push_back(face.face);

    faces = level.faces_on(walls, true);
    std::set<unsigned int> offsets;
    for (const auto &face : faces)
      for (const unsigned int node : level.nodes_of(face))
        if (const unsigned int offset = level.offsets[node]; level.owns(offset))
          offsets.insert(offset);
    owned_nodes.assign(offsets.begin(), offsets.end());
  }

  template <int dim>
  Vector
  WallShear<dim>::stress(const Vector &y) const
  {
    // Each node sums the stress over the faces round it, and counts them.
    Vector result = level.make_vector();
    for (const auto &[cell, face] : faces)
      {
        const CellSampler<dim> sampler(level, cell, y, {}, {Vector()});
        for (const unsigned int node : level.unit.faces[face].nodes)
          {
            // A node that hangs is left to the faces that it lies on.
            const Vector3 x =
              level.cells[cell].hanging.place_of(level.unit, node);
            if (level.unit.depth(x) < -1e-9)
              continue;

            const Sample sample = sampler(x);

            // The unit normal that points into the fluid.
            Tensor<1, dim> n = to_tensor<dim>(level.unit.faces[face].normal) *
                               invert(sampler.map_gradient(x, true));
            n /= -n.norm();
            Tensor<1, dim> traction;
            for (unsigned int k = 0; k < dim; ++k)
              traction[k] = to_tensor<dim>(sample.stress[k]) * n;
            traction -= (traction * n) * n;

            double *sums =
              result.begin() + level.offsets[level.cells[cell].nodes[node]];
            for (unsigned int k = 0; k < dim; ++k)
              sums[k] += traction[k];
            sums[count_entry] += 1;
          }
      }

    for (const unsigned int offset : owned_nodes)
      for (unsigned int k = 0; k < dim; ++k)
        result.local_element(offset + k) /=
          result.local_element(offset + count_entry);
    import_ghosts(result);
    return result;
  }

  template <int dim>
  void
  WallShear<dim>::accumulate(const Vector &y, const double duration)
  {
    const Timer  timer("monitors");
    const Vector now = stress(y);
    for (const unsigned int offset : owned_nodes)
      {
        const Tensor<1, dim> tau  = to_tensor<dim>(now.begin() + offset);
        double              *sums = integrals.begin() + offset;
        for (unsigned int k = 0; k < dim; ++k)
          sums[k] += duration * tau[k];
        sums[size_entry] += duration * tau.norm();
        sums[count_entry] += duration;
      }
    import_ghosts(integrals);
  }

  template <int dim>
  std::optional<double>
  WallShear<dim>::duration() const
  {
    double longest = -1;
    for (const unsigned int offset : owned_nodes)
      longest =
        std::max(longest, integrals.local_element(offset + count_entry));
    longest = parallel::max(longest);
    return longest < 0 ? std::nullopt : std::optional(longest);
  }

  template <int dim>
  PerNode<dim, typename WallShear<dim>::Values>
  WallShear<dim>::at_nodes(const unsigned int c, const Vector &stress) const
  {
    const auto &cell    = level.cells[c];
    const auto  entries = [&](const Vector &vector) {
      return level.at_nodes(cell, [&](const unsigned int node) {
        return to_tensor<n_node_unknowns<dim>>(vector.begin() +
                                               level.offsets[node]);
      });
    };
    const auto now = entries(stress), sums = entries(integrals);

    // A hanging node is on a wall if all the nodes are that it hangs on.
    const auto on_wall = level.at_nodes(cell, [&](const unsigned int node) {
      return stress.begin()[level.offsets[node] + count_entry] > 0 ? 1. : 0.;
    });

    PerNode<dim, Values> result(cell.nodes.size());
    for (unsigned int i = 0; i < result.size(); ++i)
      if (std::abs(on_wall[i] - 1) < 1e-9)
        {
          result[i].stress = to_tensor<dim>(now[i]);
          if (const double size = sums[i][size_entry]; size > 0)
            {
              result[i].mean = size / sums[i][count_entry];
              result[i].oscillatory_index =
                std::max(1 - to_tensor<dim>(sums[i]).norm() / size, 0.) / 2;
            }
        }
    return result;
  }

  template <int dim>
  void
  WallShear<dim>::restore(const Vector &stored)
  {
    integrals = stored;
    import_ghosts(integrals);
  }

  template class WallShear<2>;
  template class WallShear<3>;
} // namespace monofsi
