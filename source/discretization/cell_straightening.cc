#include <monofsi/base/parallel.h>
#include <monofsi/discretization/cell_straightening.h>
#include <monofsi/mesh/jacobian_bound.h>

namespace monofsi
{
  namespace
  {
    /// With this weight the term is about as stiff as the mesh itself.
    constexpr double first_weight = 1;

    /// When a cell folds again, the weights of its most compressed nodes grow
    /// by the first factor, and the others by the second. Equal weights would
    /// spend as much on a stretched corner as on the one that folds.
    constexpr double fast_growth = 4, slow_growth = 2;

    /// Those nodes are the ones whose det F is within this fraction of the
    /// centre's from the least, or from zero if the least is negative.
    constexpr double compression_margin = 0.3;

    /// With this weight a cell is as straight as its neighbours let it be.
    constexpr double greatest_weight = 1e6;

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
  CellStraightening<dim>::matrix_of(const unsigned int c,
                                    const CellWeights &weights) const
    -> NodeMatrix
  {
    const Tensor<2, dim> inverse(
      dealii::make_array_view(weights.second.begin(), weights.second.end()));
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
    for (unsigned int n = 0; n < n_nodes; ++n)
      {
        auto g = gradients_at(c, unit.nodes[n].position);
        for (unsigned int i = 0; i < n_nodes; ++i)
          g[i] -= at_center[i];
        for (unsigned int i = 0; i < n_nodes; ++i)
          for (unsigned int j = 0; j < n_nodes; ++j)
            matrix[i][j] += weights.first.at(n) * stiffness / n_nodes *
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
        matrices[c] = matrix_of(c, found->second);
  }

  template <int dim>
  void
  CellStraightening<dim>::raise(const std::vector<unsigned int> &cells,
                                const Vector                    &y)
  {
    const UnitCell    &unit    = level.unit;
    const unsigned int n_nodes = unit.nodes.size();

    // For each cell: its id, the entries of F_0^-1, and the growth of each
    // node's weight.
    std::vector<double> mine;
    for (const unsigned int c : cells)
      {
        const auto &cell = level.cells[c];
        Assert(!cell.material->is_solid(), dealii::ExcInternalError());
        PerNode<dim, Tensor<2, dim>> F(n_nodes);
        double                       least = std::numeric_limits<double>::max();
        for (unsigned int n = 0; n < n_nodes; ++n)
          {
            const auto gradients = gradients_at(c, unit.nodes[n].position);
            for (unsigned int i = 0; i < n_nodes; ++i)
              F[n] += outer_product(to_tensor<dim>(
                                      y.begin() + level.offsets[cell.nodes[i]]),
                                    gradients[i]);
            for (unsigned int k = 0; k < dim; ++k)
              F[n][k][k] += 1;
            least = std::min(least, determinant(F[n]));
          }

        mine.push_back(static_cast<double>(cell.id));
        const Tensor<2, dim> inverse = invert(F[unit.center]);
        for (unsigned int k = 0; k < dim * dim; ++k)
          mine.push_back(inverse[k / dim][k % dim]);
        const double compressed =
          std::max(least, 0.) +
          compression_margin * determinant(F[unit.center]);
        for (const Tensor<2, dim> &at_node : F)
          mine.push_back(determinant(at_node) < compressed ? fast_growth :
                                                             slow_growth);
      }

    Weights                   raised = all_weights;
    const std::vector<double> all    = parallel::concatenate(mine);
    for (auto next = all.begin(); next != all.end();)
      {
        auto &[of_nodes, inverse] = raised[static_cast<std::uint64_t>(*next++)];
        for (double &entry : inverse)
          entry = *next++;
        of_nodes.resize(n_nodes);
        for (double &weight : of_nodes)
          weight = std::clamp(weight * *next++, first_weight, greatest_weight);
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
