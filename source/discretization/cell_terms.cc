#include <monofsi/discretization/cell_kernel.h>

#include <algorithm>
#include <numeric>

namespace monofsi
{
  template <int dim>
  CellTerms<dim>::CellTerms(const Level<dim>      &level,
                            const Iterate         &iterate,
                            const VolumeData<dim> &volume_data)
    : level(level)
    , iterate(iterate)
    , volume_data(volume_data)
    , owned_cells(level.n_owned_cells)
  {
    std::iota(owned_cells.begin(), owned_cells.end(), 0);

    // A batch holds cells of one material, and should be full.
    std::stable_sort(owned_cells.begin(),
                     owned_cells.end(),
                     [&](unsigned int a, unsigned int b) {
                       return level.cells[a].material < level.cells[b].material;
                     });
  }

  template <int dim>
  WorstCell
  CellTerms<dim>::add_residual(Vector &residual) const
  {
    CellKernel<dim, Pack> kernel(level, iterate, volume_data);
    WorstCell             worst;
    for_each_batch(level, owned_cells, [&](unsigned first, unsigned count) {
      kernel.reinit(&owned_cells[first], count);
      kernel.add_integrals(residual);
      kernel.note_worst(&owned_cells[first], count, worst);
    });
    return worst;
  }

  template <int dim>
  std::vector<typename CellTerms<dim>::NodalForces>
  CellTerms<dim>::nodal_forces(const std::vector<unsigned int> &cells) const
  {
    CellKernel<dim, Pack>    kernel(level, iterate, volume_data);
    std::vector<NodalForces> forces(cells.size());
    for_each_batch(level, cells, [&](unsigned first, unsigned count) {
      kernel.reinit(&cells[first], count);
      kernel.integrate(
        [&](unsigned l, unsigned i, unsigned offset, double value) {
          if (i == max_nodes<dim>)
            return;
          const unsigned int momentum = velocity_of<dim>(
            level.offsets[level.cells[cells[first + l]].nodes[i]]);
          if (offset >= momentum)
            forces[first + l][i][offset - momentum] = value;
        });
    });
    return forces;
  }

  template <int dim>
  void
  CellTerms<dim>::add_derivative(Vector &result, const Vector &direction) const
  {
    CellKernel<dim, DualPack> kernel(level, iterate, volume_data);
    for_each_batch(level, owned_cells, [&](unsigned first, unsigned count) {
      kernel.reinit(&owned_cells[first], count);
      kernel.set_direction(
        [&](unsigned int, unsigned int i) { return direction.begin()[i]; });
      kernel.add_integrals(result);
    });
  }

  template <int dim>
  void
  CellTerms<dim>::add_transposed(Vector &result, const Vector &weights) const
  {
    add_transposed(result, owned_cells, [&](unsigned int, unsigned int i) {
      return weights.begin()[i];
    });
  }

  template <int dim>
  void
  CellTerms<dim>::add_transposed(
    Vector                                                  &result,
    const std::vector<unsigned int>                         &cells,
    const std::function<double(unsigned int, unsigned int)> &weight) const
  {
    CellKernel<dim, DualPack> kernel(level, iterate, volume_data);
    for_each_batch(level, cells, [&](unsigned first, unsigned count) {
      kernel.reinit(&cells[first], count);
      kernel.add_transposed(
        [&](unsigned int l, unsigned int i) { return weight(first + l, i); },
        result);
    });
  }

  template <int dim>
  void
  CellTerms<dim>::exact_matrix(const unsigned int c,
                               CellMatrix<dim>   &matrix) const
  {
    constexpr unsigned int n            = max_nodes<dim>;
    const auto            &cell         = level.cells[c];
    const auto             first_offset = [&](const unsigned int i) {
      return i < n ? level.offsets[cell.nodes[i]] : cell.pressure;
    };
    const auto n_unknowns = [&](const unsigned int i) {
      return i == n                ? n_cell_unknowns<dim> :
             i < cell.nodes.size() ? n_node_unknowns<dim> :
                                     0;
    };

    CellKernel<dim, DualPack> kernel(level, iterate, volume_data);
    kernel.reinit(&c, 1);
    matrix = {};
    for (unsigned int j = 0; j <= n; ++j)
      for (unsigned int b = 0; b < n_unknowns(j); ++b)
        {
          kernel.set_direction([&](unsigned int, unsigned int offset) {
            return offset == first_offset(j) + b ? 1. : 0.;
          });
          kernel.integrate(
            [&](unsigned, unsigned i, unsigned offset, double value) {
              const bool folded =
                cell.material->is_solid() && j < n && is_velocity<dim>(b);
              matrix.add(i,
                         offset - first_offset(i),
                         j,
                         folded ? displacement_of<dim>(b) : b,
                         folded ? iterate.step.velocity_factor() * value :
                                  value);
            });
        }
  }

  template class CellTerms<2>;
  template class CellTerms<3>;
} // namespace monofsi
