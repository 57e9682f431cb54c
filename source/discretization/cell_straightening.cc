#include <monofsi/base/parallel.h>
#include <monofsi/discretization/cell_straightening.h>
#include <monofsi/mesh/jacobian_bound.h>

namespace monofsi
{
  namespace
  {
    /// With this weight the term is about as stiff as the mesh itself.
    constexpr double first_weight = 1;

    /// The weight of a cell that folds again grows by this factor, up to one at
    /// which the cell is as straight as its neighbours let it be.
    constexpr double weight_growth = 4, greatest_weight = 1e6;

    /// The factor of |D_i|^2 in the energy.
    constexpr double shape_weight = 0.03;
  } // namespace

  template <int dim>
  CellStraightening<dim>::CellStraightening(const Level<dim>      &level,
                                            const VolumeData<dim> &volume_data)
    : level(level)
    , volume_data(volume_data)
  {}

  template <int dim>
  PerNode<dim, Tensor<1, dim>>
  CellStraightening<dim>::gradients_at(const unsigned int c,
                                       const Vector3     &point) const
  {
    const auto          &cell = level.cells[c];
    const Tensor<2, dim> inverse =
      invert(tangents_at(level.unit.slopes_at(point),
                         level.positions_of(cell).data()));
    const UnitCell::Shapes       shapes = level.unit.shapes(point);
    PerNode<dim, Tensor<1, dim>> gradients;
    for (unsigned int i = 0; i < cell.nodes.size(); ++i)
      gradients.push_back(inverse * to_tensor<dim>(shapes.gradients[i]));
    cell.hanging.condense(gradients.data());
    return gradients;
  }

  template <int dim>
  auto
  CellStraightening<dim>::matrix_of(const unsigned int    c,
                                    const double          weight,
                                    const Tensor<2, dim> &inverse) const
    -> NodeMatrix
  {
    const UnitCell    &unit    = level.unit;
    const unsigned int n_nodes = unit.nodes.size();

    // See CellValues::data() for the mesh's stiffness.
    double stiffness = 0;
    for (unsigned int q = 0; q < unit.quadrature.size(); ++q)
      stiffness += unit.quadrature[q].weight * volume_data.stiffening(c, q);
    stiffness /= static_cast<double>(1ULL << dim * level.cells[c].depth);

    const Tensor<2, dim> metric = shape_weight * transpose(inverse) * inverse;
    const auto at_center = gradients_at(c, unit.nodes[unit.center].position);
    NodeMatrix matrix(n_nodes, std::vector<Tensor<2, dim>>(n_nodes));
    for (const UnitCell::Node &node : unit.nodes)
      {
        auto g = gradients_at(c, node.position);
        for (unsigned int i = 0; i < n_nodes; ++i)
          g[i] -= at_center[i];
        for (unsigned int i = 0; i < n_nodes; ++i)
          for (unsigned int j = 0; j < n_nodes; ++j)
            matrix[i][j] += weight * stiffness / n_nodes *
                            (outer_product(g[i] * inverse, g[j] * inverse) +
                             (g[i] * g[j]) * metric);
      }
    return matrix;
  }

  template <int dim>
  void
  CellStraightening<dim>::set_weights(const Weights &weights)
  {
    if (weights == all_weights)
      return;
    all_weights = weights;
    matrices.clear();
    for (unsigned int c = 0; c < level.cells.size(); ++c)
      if (const auto found = weights.find(level.cells[c].id);
          found != weights.end())
        {
          const auto &[weight, entries] = found->second;
          matrices[c] =
            matrix_of(c,
                      weight,
                      Tensor<2, dim>(dealii::make_array_view(entries.begin(),
                                                             entries.end())));
        }
  }

  template <int dim>
  void
  CellStraightening<dim>::raise(const std::vector<unsigned int> &cells,
                                const Vector                    &y)
  {
    // For each cell: its id, and the entries of F_0^-1.
    constexpr unsigned int n_entries = 1 + dim * dim;
    std::vector<double>    mine;
    for (const unsigned int c : cells)
      {
        const auto &cell = level.cells[c];
        Assert(!cell.material->is_solid(), dealii::ExcInternalError());
        const auto gradients =
          gradients_at(c, level.unit.nodes[level.unit.center].position);
        Tensor<2, dim> F;
        for (unsigned int i = 0; i < cell.nodes.size(); ++i)
          F += outer_product(to_tensor<dim>(y.begin() +
                                            level.offsets[cell.nodes[i]]),
                             gradients[i]);
        for (unsigned int k = 0; k < dim; ++k)
          F[k][k] += 1;

        const Tensor<2, dim> inverse = invert(F);
        mine.push_back(static_cast<double>(cell.id));
        for (unsigned int k = 0; k < dim * dim; ++k)
          mine.push_back(inverse[k / dim][k % dim]);
      }

    Weights                   raised = all_weights;
    const std::vector<double> all    = parallel::concatenate(mine);
    for (std::size_t first = 0; first < all.size(); first += n_entries)
      {
        auto &[weight, inverse] =
          raised[static_cast<std::uint64_t>(all[first])];
        weight =
          std::clamp(weight_growth * weight, first_weight, greatest_weight);
        std::copy_n(&all[first + 1], inverse.size(), inverse.begin());
      }
    set_weights(raised);
  }

  template <int dim>
  void
  CellStraightening<dim>::add_product(Vector &result, const Vector &y) const
  {
    for (const auto &[c, matrix] : matrices)
      {
        const auto &nodes = level.cells[c].nodes;
        for (unsigned int i = 0; c < level.n_owned_cells && i < nodes.size();
             ++i)
          {
            Tensor<1, dim> force;
            for (unsigned int j = 0; j < nodes.size(); ++j)
              force += matrix[i][j] *
                       to_tensor<dim>(y.begin() + level.offsets[nodes[j]]);
            for (unsigned int k = 0; k < dim; ++k)
              result.begin()[level.offsets[nodes[i]] + k] += force[k];
          }
      }
  }

  template <int dim>
  void
  CellStraightening<dim>::add_cell_matrix(const unsigned int c,
                                          CellMatrix<dim>   &matrix) const
  {
    const auto found = matrices.find(c);
    if (found == matrices.end())
      return;
    const NodeMatrix &blocks = found->second;
    for (unsigned int i = 0; i < blocks.size(); ++i)
      for (unsigned int j = 0; j < blocks.size(); ++j)
        for (unsigned int k = 0; k < dim * dim; ++k)
          matrix.add(i, k / dim, j, k % dim, blocks[i][j][k / dim][k % dim]);
  }

  template class CellStraightening<2>;
  template class CellStraightening<3>;
} // namespace monofsi
