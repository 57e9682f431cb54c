#include <monofsi/adaptivity/error_estimate.h>
#include <monofsi/base/errors.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/output/monitors.h>

#include <numeric>
#include <set>

namespace monofsi
{
  namespace
  {
    /// By how much the adjoint's error is to fall: from zero on the solution's
    /// level, and from that guess on the reference level.
    constexpr double first_reduction = 1e-3, second_reduction = 0.05;

    /// A division lowers a smooth solution's error by the first factor. A
    /// pressure or stress that is read off a cell is less accurate, and has the
    /// second.
    constexpr double smooth_gain = 16, stress_gain = 4;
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
    , corners(std::make_shared<Corners>(discretization[own].level))
  {
    Monitors<dim> monitors(discretization[own], input.output);
    own_value = monitors.steady_values()[column];
    gradient  = monitors.gradient(column);

    FieldNorms<dim> norms(discretization[own].level);
    Vector          terms = gradient;
    norms.set_scales({norms.sizes(solution)}, discretization[own].iterate());
    norms.fill_with_scales(terms);
    terms.scale(gradient);
    gross = terms.l1_norm();
  }

  template <int dim>
  void
  ErrorEstimator<dim>::solve_adjoint(LinearSolver<dim> &linear)
  {
    linear.solve_adjoint(adjoint, gradient, first_reduction);

    const Timer timer("error_estimate");
    data_errors =
      bound_data_errors(discretization[own], input.output, column, adjoint);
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
  ErrorEstimator<dim>::surplus_of(const ForceRule &rule) const
  {
    const Level<dim> &level = discretization[reference].level;
    Vector            sum   = level.make_vector();
    for (const auto &[values, coarse_cells] : rule.test_functions)
      {
        std::vector<unsigned int> offsets;
        for (const auto &cell : level.cells)
          for (const unsigned int node : cell.nodes)
            if (!coarse_cells[cell.coarse])
              offsets.push_back(level.offsets[node]);
        const std::vector<bool> is_beyond = level.mark_nodes(offsets);

        const Vector more = surplus(values);
        for (unsigned int i = 0; i < level.fields.size(); ++i)
          sum.local_element(i) += is_beyond[i] ? 0 : more.local_element(i);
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
  void
  ErrorEstimator<dim>::complete_at_rim(const ForceRule &rule,
                                       const double     missing,
                                       Vector          &shares) const
  {
    const auto share = [&](const unsigned int c) -> double & {
      return shares.local_element(
        discretization[reference].level.cells[c].pressure);
    };
    std::set<unsigned int> rim(rule.stress_cells.begin(),
                               rule.stress_cells.end());
    rim.insert(rule.inlet_cells.begin(), rule.inlet_cells.end());

    double size = 0;
    for (const unsigned int c : rim)
      size += std::abs(share(c));
    size = parallel::sum(size);
    for (const unsigned int c : rim)
      share(c) += size > 0 ? missing * std::abs(share(c)) / size : 0;
  }

  template <int dim>
  ErrorEstimate
  ErrorEstimator<dim>::add_up(Vector           shares,
                              const Vector    &fine_shares,
                              const ForceRule &rule) const
  {
    const Level<dim> &fine  = discretization[reference].level,
                     &level = discretization[own].level;
    Vector fine_corners = fine.make_vector(), at_corners = level.make_vector();
    for (unsigned int c = 0; c < fine.n_owned_cells; ++c)
      if (const unsigned int i = fine.cells[c].pressure; corners->at(fine, c))
        fine_corners.local_element(i) = fine_shares.local_element(i);

    // The restriction adds the first pressures of a cell's children.
    discretization.transfer(reference).restrict_and_add(shares, fine_shares);
    discretization.transfer(reference).restrict_and_add(at_corners,
                                                        fine_corners);
    const auto parents_of = [&](const std::vector<unsigned int> &cells) {
      Vector marks = fine.make_vector(), parents = level.make_vector();
      for (const unsigned int c : cells)
        marks.local_element(fine.cells[c].pressure) = 1;
      discretization.transfer(reference).restrict_and_add(parents, marks);
      return std::vector<bool>(parents.begin(), parents.end());
    };
    const std::vector<bool> gives_stress = parents_of(rule.stress_cells),
                            at_inlet     = parents_of(rule.inlet_cells);

    // If each division leaves 1/g of an error, the first one shows 1 - 1/g of
    // it.
    const auto unseen = [](const double share, const double gain) {
      return share / (gain - 1);
    };
    const bool is_pressure = input.output.columns[column].is_pressure(dim);

    ErrorEstimate result;
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const unsigned int i = level.cells[c].pressure;
        const bool         is_read =
          gives_stress[i] || (is_pressure && gradient.local_element(i) != 0);

        // The stress at the rim of an inlet has an error of first order too.
        const Corner corner   = corners->at(level, c).value_or(Corner());
        const bool   is_whole = at_inlet[i] || corner.spoils_whole_cell;
        const double singular = is_whole        ? shares.local_element(i) :
                                gives_stress[i] ? 0 :
                                                  at_corners.local_element(i),
                     smooth   = shares.local_element(i) - singular;
        const double gain     = is_read ? stress_gain : smooth_gain;
        const double corner_gain =
          is_whole ? std::min(corner.gain, Corner::usual_gain) : corner.gain;
        result.shares.push_back({smooth + unseen(smooth, gain),
                                 gain,
                                 singular + unseen(singular, corner_gain),
                                 corner_gain,
                                 data_errors.shares[c]});
        result.error += unseen(smooth, gain) + unseen(singular, corner_gain);
        result.data_error += data_errors.shares[c];
      }
    result.error           = parallel::sum(result.error);
    result.data_error      = parallel::sum(result.data_error);
    result.rough_parameter = data_errors.worst_parameter;
    result.corners         = corners;
    return result;
  }

  template <int dim>
  ErrorEstimate
  ErrorEstimator<dim>::estimate()
  {
    const Timer     timer("error_estimate");
    Equations<dim> &equations = discretization[reference];
    Vector y = discretization.refine(solution, own, reference), residual = y;
    equations.set_step(step, equations.state_at_rest());
    equations.constraints.impose(equations.iterate(), y);
    equations.set_state(y);
    if (!(equations.residual(residual) > 0))
      throw SolverError("it has an inverted cell. " +
                        equations.describe_worst_cell());

    Monitors<dim>   monitors(equations, input.output);
    const double    fine_value    = monitors.steady_values()[column];
    const ForceRule rule          = monitors.force_rule(column);
    const Vector    known_surplus = surplus_of(rule);
    Vector          z = discretization.refine(adjoint, own, reference);
    z += known_surplus;

    SolverCounts      counts;
    LinearSolver<dim> linear(discretization, input.solver, counts);
    linear.start_problem(reference);
    linear.solve_adjoint(z, monitors.gradient(column), second_reduction);
    const double change = fine_value - own_value - z * residual;

    Vector weights = surplus(z);
    weights -= known_surplus;
    Vector fine_shares = by_cell(reference, weights, residual);

    // The solution's own level has a residual too, if a boundary value, a rule
    // of quadrature or the stabilisation differs between the two.
    Vector own_residual = discretization[own].level.make_vector();
    discretization.restrict_residual(reference, own_residual, residual);
    const Vector shares =
      by_cell(own, discretization.coarsen(reference, z), own_residual);

    const auto sum = [](const Vector &v) {
      return parallel::sum(std::accumulate(v.begin(), v.end(), 0.));
    };
    complete_at_rim(rule, change - sum(shares) - sum(fine_shares), fine_shares);
    ErrorEstimate result = add_up(shares, fine_shares, rule);
    result.error += change;
    return result;
  }

  template class ErrorEstimator<2>;
  template class ErrorEstimator<3>;
} // namespace monofsi
