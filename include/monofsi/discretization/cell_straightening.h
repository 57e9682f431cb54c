#pragma once

#include <monofsi/discretization/cell_matrix.h>
#include <monofsi/discretization/volume_data.h>

#include <map>

namespace monofsi
{
  /// A term of the mesh motion that unfolds cells of the fluid.
  ///
  /// The mesh's own stress grows without bound as det F falls to zero, but it
  /// is evaluated at the Gauss points only. A cell can satisfy it there, and
  /// still fold at a corner, if F varies enough within the cell. The motion of
  /// the fluid's mesh is ours to choose, so such a cell gets the further energy
  ///
  ///     k/2 * mean over its nodes i of w_i ((tr D_i)^2 + 0.03 |D_i|^2),
  ///     D_i = F_0^-1 (F_i - F_c).
  ///
  /// Here F_c is F at the cell's centre, F_0 is what F_c was when the cell
  /// folded, k is the integral of the mesh's stiffness over the cell, and the
  /// w_i are *weights*. To first order, tr D_i is the relative difference of
  /// det F between node i and the centre. The second term keeps the first order
  /// valid, and is small so that a squeezed cell stays free along its length.
  ///
  /// Newton raises the weights of folded cells and solves again. Most runs
  /// never have any.
  ///
  /// Results are added to owned and ghost entries alike.
  template <int dim>
  class CellStraightening
  {
  public:
    /// For each cell that has folded, by Level::Cell::id: the weights of its
    /// nodes, and the entries of F_0^-1 by rows. Every rank holds those of all
    /// cells.
    using CellWeights =
      std::pair<std::vector<double>, std::array<double, dim * dim>>;
    using Weights = std::map<std::uint64_t, CellWeights>;

    CellStraightening(const Level<dim>      &level,
                      const VolumeData<dim> &volume_data);

    const Weights &
    weights() const
    {
      return all_weights;
    }

    void
    set_weights(const Weights &weights);

    /// Raises the weights of some owned @p cells, which have folded at the
    /// displacement in @p y. That needs its ghost entries. All ranks must call
    /// it.
    void
    raise(const std::vector<unsigned int> &cells, const Vector &y);

    /// Adds the term for the displacement in @p y, which needs its ghost
    /// entries. The term is linear and symmetric, so this gives its residual,
    /// its Jacobian times a vector, and the transpose of that.
    void
    add_product(Vector &result, const Vector &y) const;

    void
    add_cell_matrix(unsigned int cell, CellMatrix<dim> &matrix) const;

  private:
    /// Entry [i][j] is the energy's second derivative by the displacements of
    /// the cell's listed nodes i and j.
    using NodeMatrix = std::vector<std::vector<Tensor<2, dim>>>;

    NodeMatrix
    matrix_of(unsigned int cell, const CellWeights &weights) const;

    /// At a @p point of the unit cell: the gradients, in the undeformed mesh,
    /// of the shape functions of the cell's listed nodes.
    PerNode<dim, Tensor<1, dim>>
    gradients_at(unsigned int cell, const Vector3 &point) const;

    const Level<dim>      &level;
    const VolumeData<dim> &volume_data;
    Weights                all_weights;

    /// For those of this rank's cells, ghosts included, that have a weight.
    std::map<unsigned int, NodeMatrix> matrices;
  };
} // namespace monofsi
