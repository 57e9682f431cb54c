#pragma once

#include <monofsi/case.h>
#include <monofsi/output/results.h>
#include <monofsi/solver/newton.h>

namespace monofsi
{
  /// One run of one case. It owns the parts, and run() is the algorithm.
  template <int dim>
  class FSIProblem
  {
  public:
    FSIProblem(const Case &input, const RunDirectory &directory);

    /// Whatever ends it early is thrown, once `summary.json` says so.
    /// A request to stop is no error.
    void
    run();

  private:
    void
    make_grid();

    void
    setup_dofs();

    /// Starts a solver with no memory of an earlier one.
    void
    setup_solver();

    void
    solve();

    /// If the mesh shows the solid under load, finds its unloaded shape. A
    /// resumed
    /// run finds it again.
    void
    prestress();

    void
    solve_steady();

    void
    set_initial_state();

    void
    solve_in_time();

    /// Before each linear solve: looks for a request to stop, and writes what
    /// the user wants to know about the linear system.
    void
    observe(unsigned int level, unsigned int iteration, const Vector &rhs);

    const Case         &input;
    const RunDirectory &directory;

    CoarseMesh            mesh;
    std::optional<Domain> domain;

    /// It is handed on to the discretization.
    std::unique_ptr<Hierarchy<dim>>    hierarchy;
    std::optional<Discretization<dim>> discretization;
    std::optional<Results<dim>>        results;
    std::optional<Newton<dim>>         newton;
    History                            history;
  };
} // namespace monofsi
