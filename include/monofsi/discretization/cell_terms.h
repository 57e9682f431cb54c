#pragma once

#include <monofsi/discretization/cell_matrix.h>
#include <monofsi/discretization/volume_data.h>

#include <functional>
#include <limits>

namespace monofsi
{
  /// The least det F at the Gauss points of this rank's cells.
  struct WorstCell
  {
    double       jacobian = std::numeric_limits<double>::max();
    unsigned int cell     = 0;
  };

  /// The integrals over owned cells, a vector register of cells at a time.
  /// Results are added to owned and ghost entries alike.
  template <int dim>
  class CellTerms
  {
  public:
    CellTerms(const Level<dim>      &level,
              const Iterate         &iterate,
              const VolumeData<dim> &volume_data);

    WorstCell
    add_residual(Vector &residual) const;

    /// What one cell adds to the momentum rows of its nodes.
    using NodalForces = std::array<Tensor<1, dim>, max_nodes<dim>>;

    /// The same for each of a list of cells, which may be ghosts.
    std::vector<NodalForces>
    nodal_forces(const std::vector<unsigned int> &cells) const;

    /// The Jacobian times a vector, as the residual's derivative in that
    /// direction. It is exact and always fresh, needs no memory, and is as
    /// fast as reading a stored matrix.
    void
    add_derivative(Vector &result, const Vector &direction) const;

    /// The transposed Jacobian times a vector.
    void
    add_transposed(Vector &result, const Vector &weights) const;

    /// The same for a list of cells, in which each has its own weights:
    /// `weight(place in the list, offset)`.
    void
    add_transposed(
      Vector                                                  &result,
      const std::vector<unsigned int>                         &cells,
      const std::function<double(unsigned int, unsigned int)> &weight) const;

    /// One cell's Jacobian, from the derivative in each of its unknowns in
    /// turn. That is slow, but leaves out no term of the stabilisation.
    void
    exact_matrix(unsigned int cell, CellMatrix<dim> &matrix) const;

  private:
    const Level<dim>         &level;
    const Iterate            &iterate;
    const VolumeData<dim>    &volume_data;
    std::vector<unsigned int> owned_cells;
  };
} // namespace monofsi
