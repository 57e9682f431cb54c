#pragma once

#include <monofsi/solver/level_matrix.h>
#include <monofsi/solver/multigrid/vertex_space.h>
#include <monofsi/solver/mumps.h>

namespace monofsi
{
  /// The coarse correction for the file's own mesh: MUMPS on the vertex level;
  /// see VertexSpace.
  template <int dim, typename Number>
  class VertexSolver
  {
  public:
    VertexSolver(const LevelMatrix<dim, Number> &matrix, bool with_solid_edges);

    /// To be called whenever the level's matrix has changed.
    void
    factorize();

    /// Adds to @p x the correction for a @p residual of the level.
    void
    correct(Vector &x, const Vector &residual);

    void
    correct_transposed(Vector &z, const Vector &residual);

    std::size_t
    memory_consumption() const;

    const bool with_solid_edges;

  private:
    struct System
    {
      System(const std::shared_ptr<const dealii::Utilities::MPI::Partitioner>
                &partitioner,
             int first_index);

      /// Replaces this system's share of the right-hand side by the solution.
      void
      solve(std::vector<double> &all, bool transposed);

      const int first_index;
      Vector    vector;
      Mumps     mumps;
    };

    /// Calls `visit(place, index, weight)` for each term by which an entry of
    /// the `owned` patch takes from the vertex level. Those of its @p equations
    /// differ from those of its unknowns on the interface.
    template <typename Visitor>
    void
    for_each_term(bool equations, const Visitor &visit) const;

    /// Replaces a right-hand side on the `owned` patch by its correction.
    void
    solve(std::vector<double> &local, bool transposed);

    /// An entry in the mesh's rows and the solid's columns.
    struct Coupling
    {
      int    row, column;
      double value;
    };

    const LevelMatrix<dim, Number> &matrix;
    const VertexSpace<dim>          space;
    const Patch                     owned;
    System                          flow, mesh;
    std::vector<Coupling>           couplings;
  };
} // namespace monofsi
