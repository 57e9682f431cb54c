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
            const Vector3 &x      = level.unit.nodes[node].position;
            const Sample   sample = sampler(x);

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
  std::pair<double, double>
  WallShear<dim>::averages(const unsigned int offset) const
  {
    const double *sums = integrals.begin() + offset;
    if (sums[size_entry] == 0)
      return {0, 0};
    return {sums[size_entry] / sums[count_entry],
            (1 - to_tensor<dim>(sums).norm() / sums[size_entry]) / 2};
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
