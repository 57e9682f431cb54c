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
    for (const auto &[cell, face] : faces)
      for (unsigned int i = 0; i < n_nodes<dim - 1>; ++i)
        if (const unsigned int offset =
              level.offsets[level.cells[cell].nodes[face_node(face, i)]];
            level.owns(offset))
          offsets.insert(offset);
    owned_nodes.assign(offsets.begin(), offsets.end());
  }

  template <int dim>
  Vector
  WallShear<dim>::stress(const Vector &y) const
  {
    // Sums over the faces at each node, followed by their number.
    Vector result = level.make_vector();
    for (const auto &[cell, face] : faces)
      {
        const CellSampler<dim> sampler(level, cell, y, {});
        for (unsigned int i = 0; i < n_nodes<dim - 1>; ++i)
          {
            const unsigned int node   = face_node(face, i);
            const Coordinates  x      = sampler.unit_point(node, line::nodes);
            const Sample       sample = sampler(x);

            // The unit normal that points into the fluid.
            Tensor<1, dim> n = invert(sampler.map_gradient(x, true))[face / 2];
            n /= (face % 2 == 0 ? 1 : -1) * n.norm();
            Tensor<1, dim> traction;
            for (unsigned int k = 0; k < dim; ++k)
              traction[k] = to_tensor<dim>(sample.stress[k].data()) * n;
            traction -= (traction * n) * n;

            double *sums =
              result.begin() + level.offsets[level.cells[cell].nodes[node]];
            for (unsigned int k = 0; k < dim; ++k)
              sums[k] += traction[k];
            sums[dim] += 1;
          }
      }

    for (const unsigned int offset : owned_nodes)
      for (unsigned int k = 0; k < dim; ++k)
        result.local_element(offset + k) /= result.local_element(offset + dim);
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
        sums[dim] += duration * tau.norm();
        sums[dim + 1] += duration;
      }
    import_ghosts(integrals);
  }

  template <int dim>
  std::pair<double, double>
  WallShear<dim>::averages(const unsigned int offset) const
  {
    const double *sums = integrals.begin() + offset;
    if (sums[dim] == 0)
      return {0, 0};
    return {sums[dim] / sums[dim + 1],
            (1 - to_tensor<dim>(sums).norm() / sums[dim]) / 2};
  }

  template class WallShear<2>;
  template class WallShear<3>;
} // namespace monofsi
