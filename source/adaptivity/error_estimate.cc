#include <monofsi/adaptivity/error_estimate.h>
#include <monofsi/base/errors.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/output/monitors.h>

#include <numeric>

namespace monofsi
{
  namespace
  {
    /// By how much the adjoint's error is to fall: from zero on the solution's
    /// level, and from that guess on the reference level.
    constexpr double first_reduction = 1e-4, second_reduction = 1e-2;
  } // namespace

  template <int dim>
  ErrorEstimator<dim>::ErrorEstimator(Discretization<dim> &discretization,
                                      const Case          &input,
                                      const unsigned int   column)
    : discretization(discretization)
    , input(input)
    , column(column)
    , own(discretization.n_levels() - 1)
    , reference(own + 1)
    , step(discretization[own].iterate().step)
    , solution(discretization[own].iterate().now)
    , adjoint(discretization[own].level.make_vector())
  {
    Monitors<dim> monitors(discretization[own], input.output);
    own_value = monitors.steady_values()[column];
    gradient  = monitors.gradient(column);

    Vector terms = gradient;
    terms.scale(solution);
    gross = terms.l1_norm();
  }

  template <int dim>
  void
  ErrorEstimator<dim>::solve_adjoint(LinearSolver<dim> &linear)
  {
    linear.solve_adjoint(adjoint, gradient, first_reduction);
  }

  template <int dim>
  Vector
  ErrorEstimator<dim>::surplus(const Vector &fine) const
  {
    Vector result = discretization.refine(
      discretization.coarsen(reference, fine), own, reference);
    result.sadd(-1, fine);
    return result;
  }

  template <int dim>
  Vector
  ErrorEstimator<dim>::surplus_of(
    const std::vector<SidedTestFunction> &functions) const
  {
    const Level<dim> &level = discretization[reference].level;
    Vector            sum   = level.make_vector();
    for (const auto &[values, coarse_cells] : functions)
      {
        std::vector<unsigned int> offsets;
        for (const auto &cell : level.cells)
          for (const unsigned int node : cell.nodes)
            if (coarse_cells[cell.coarse])
              offsets.push_back(level.offsets[node]);
        const std::vector<bool> holds = level.mark_nodes(offsets);

        const Vector more = surplus(values);
        for (unsigned int i = 0; i < level.fields.size(); ++i)
          sum.local_element(i) += holds[i] ? more.local_element(i) : 0;
      }
    discretization[reference].constraints.remove_rows(sum);
    return sum;
  }

  template <int dim>
  Vector
  ErrorEstimator<dim>::by_cell(const unsigned int index,
                               Vector             weights,
                               const Vector      &residual) const
  {
    const Level<dim> &level = discretization[index].level;
    weights.scale(residual);
    import_ghosts(weights);

    // The cells round a node share its product equally.
    Vector counts = level.make_vector(), sums = counts;
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      for (const unsigned int node : level.cells[c].nodes)
        counts.local_element(level.offsets[node]) += 1;
    counts.compress(dealii::VectorOperation::add);
    import_ghosts(counts);

    const auto sum_at = [&](const unsigned int offset, const unsigned int n) {
      return std::accumulate(weights.begin() + offset,
                             weights.begin() + offset + n,
                             0.);
    };
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const auto &cell = level.cells[c];
        double     &sum  = sums.local_element(cell.pressure);
        sum              = -sum_at(cell.pressure, n_cell_unknowns<dim>);
        for (const unsigned int node : cell.nodes)
          sum -= sum_at(level.offsets[node], n_node_unknowns<dim>) /
                 counts.local_element(level.offsets[node]);
      }
    return sums;
  }

  template <int dim>
  ErrorEstimate
  ErrorEstimator<dim>::share_out(const Vector  &fine_adjoint,
                                 const Vector  &known_surplus,
                                 const Vector  &residual,
                                 const Corners &corners) const
  {
    const Level<dim> &fine  = discretization[reference].level,
                     &level = discretization[own].level;

    Vector weights = surplus(fine_adjoint);
    weights -= known_surplus;
    const Vector of_children = by_cell(reference, weights, residual);
    Vector       at_corners  = fine.make_vector();
    for (unsigned int c = 0; c < fine.n_owned_cells; ++c)
      if (const auto &cell = fine.cells[c];
          corners.touch(cell.coarse,
                        fine.placement_of(cell).origin,
                        std::pow(0.5, cell.depth)))
        at_corners.local_element(cell.pressure) =
          of_children.local_element(cell.pressure);

    // The solution's own level has a residual too, if a boundary value, a rule
    // of quadrature or the stabilisation differs between the two.
    Vector own_residual = level.make_vector(), more = own_residual;
    discretization.restrict_residual(reference, own_residual, residual);
    Vector sums = by_cell(own,
                          discretization.coarsen(reference, fine_adjoint),
                          own_residual);

    // The restriction adds the first pressures of a cell's children.
    discretization.transfer(reference).restrict_and_add(sums, of_children);
    discretization.transfer(reference).restrict_and_add(more, at_corners);

    ErrorEstimate result;
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const unsigned int i = level.cells[c].pressure;
        result.shares.push_back({sums.local_element(i) + more.local_element(i),
                                 2 * more.local_element(i)});
        result.error += more.local_element(i);
      }
    result.error = parallel::sum(result.error);
    return result;
  }

  template <int dim>
  ErrorEstimate
  ErrorEstimator<dim>::estimate(const Corners &corners)
  {
    const Timer     timer("error_estimate");
    Equations<dim> &equations = discretization[reference];
    Vector y = discretization.refine(solution, own, reference), residual = y;
    equations.set_step(step, equations.state_at_rest());
    equations.constraints.impose(equations.iterate(), y);
    equations.set_state(y);
    if (!(equations.residual(residual) > 0))
      throw SolverError("a finer mesh would have an inverted cell. " +
                        equations.describe_worst_cell());

    Monitors<dim> monitors(equations, input.output);
    const double  fine_value    = monitors.steady_values()[column];
    const Vector  known_surplus = surplus_of(monitors.test_functions(column));
    Vector        fine_adjoint = discretization.refine(adjoint, own, reference);
    fine_adjoint += known_surplus;

    SolverCounts      counts;
    LinearSolver<dim> linear(discretization, input.solver, counts);
    linear.start_problem(reference);
    linear.solve_adjoint(fine_adjoint,
                         monitors.gradient(column),
                         second_reduction);

    // So far the error is what the corners have beyond the reference level.
    ErrorEstimate result =
      share_out(fine_adjoint, known_surplus, residual, corners);
    result.error += fine_value - own_value - fine_adjoint * residual;
    return result;
  }

  template class ErrorEstimator<2>;
  template class ErrorEstimator<3>;
} // namespace monofsi
