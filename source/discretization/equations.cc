#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/discretization/equations.h>
#include <monofsi/discretization/point_jacobians.h>

#include <fmt/core.h>

namespace monofsi
{
  template <int dim>
  Equations<dim>::Equations(const Level<dim>     &level,
                            const Differentiation differentiation)
    : level(level)
    , constraints(level)
    , differentiation(differentiation)
    , volume_data(level)
    , cell_terms(level, current, volume_data)
    , face_terms(level, current)
    , straightening_term(level, volume_data)
    , chamber_terms(level, current)
  {}

  template <int dim>
  State
  Equations<dim>::state_at_rest() const
  {
    State state{level.make_vector(), {}};
    for (const BoundaryCondition &condition : level.domain.conditions)
      if (condition.outlet)
        state.stored_pressures.push_back(condition.outlet->initial_value());
    state.stored_volumes.resize(chamber_terms.size());
    return state;
  }

  template <int dim>
  void
  Equations<dim>::set_step(const Step  &step,
                           const State &past,
                           const bool   force_stabilization)
  {
    current.step = step;
    current.past = past;
    current.turn = Vector();
    if (!level.domain.has_viscous_solid())
      current.past.spread = Vector();
    current.stabilized = force_stabilization;
    for (const Material &material : level.domain.materials)
      current.stabilized |= material.stabilized;
    current.hydrostatic =
      HydrostaticPressure::of(level.domain, step.balance_time(), step.load);
    import_ghosts(current.past.fields);
    for (const Vector *vector : {&current.past.origin, &current.past.spread})
      if (vector->size() > 0)
        import_ghosts(*vector);
  }

  template <int dim>
  void
  Equations<dim>::set_state(const Vector &y)
  {
    const Timer timer("residual");
    current.now = y;
    import_ghosts(current.now);
    volume_data.update(current);
    face_terms.update();
  }

  template <int dim>
  void
  Equations<dim>::set_turn(const Vector &turn)
  {
    current.turn = turn;
    if (turn.size() > 0)
      import_ghosts(current.turn);
  }

  template <int dim>
  void
  Equations<dim>::set_inflation(const Vector   &inflation,
                                const Unloading unloading)
  {
    current.inflation = inflation;
    current.unloading = unloading;
    if (inflation.size() > 0)
      import_ghosts(current.inflation);
  }

  template <int dim>
  double
  Equations<dim>::residual(Vector &result) const
  {
    const Timer timer("residual");
    result = 0;
    worst  = cell_terms.add_residual(result);
    face_terms.add_residual(result);
    straightening_term.add_product(result, current.now);
    result.compress(dealii::VectorOperation::add);

    constraints.remove_rows(result);
    chambers().replace_sums(chambers().values(), result);
    return parallel::min(worst.jacobian);
  }

  template <int dim>
  CellReport
  Equations<dim>::most_compressed_cell() const
  {
    return CellReport::worst_of(level,
                                level.n_owned_cells > 0 ?
                                  std::optional(worst.cell) :
                                  std::nullopt,
                                -worst.jacobian)
      .value();
  }

  template <int dim>
  std::string
  Equations<dim>::describe_worst_cell() const
  {
    const CellReport cell = most_compressed_cell();
    return fmt::format("The worst cell, at {} in the undeformed mesh, has det "
                       "F = {:.3g}. It lies in element {} of the file.",
                       cell.place,
                       -cell.value,
                       cell.element);
  }

  template <int dim>
  void
  Equations<dim>::vmult(Vector &result, const Vector &direction) const
  {
    vmult_without_chambers(result, direction);
    chambers().replace_sums(chambers().changes(direction), result);
  }

  template <int dim>
  void
  Equations<dim>::vmult_without_chambers(Vector       &result,
                                         const Vector &direction) const
  {
    const Timer timer("jacobian_products");
    import_ghosts(direction);
    result = 0;
    cell_terms.add_derivative(result, direction);
    face_terms.add_derivative(result, direction);
    straightening_term.add_product(result, direction);
    result.compress(dealii::VectorOperation::add);

    constraints.remove_rows(result);
  }

  template <int dim>
  void
  Equations<dim>::Tvmult(Vector &result, const Vector &weights) const
  {
    Tvmult_unconstrained(result, weights);
    constraints.reduce_gradient(current, result);
  }

  template <int dim>
  void
  Equations<dim>::Tvmult_unconstrained(Vector       &result,
                                       const Vector &weights) const
  {
    const Timer               timer("jacobian_products");
    Vector                    own = weights;
    const std::vector<double> of_chambers =
      chambers().replace_means(std::vector<double>(chambers().size()), own);
    constraints.remove_rows(own);
    import_ghosts(own);

    result = 0;
    cell_terms.add_transposed(result, own);
    face_terms.add_transposed(result, own);
    straightening_term.add_product(result, own);
    result.compress(dealii::VectorOperation::add);
    for (unsigned int k = 0; k < of_chambers.size(); ++k)
      result.add(of_chambers[k], chambers().gradient(k));
  }

  // [cell matrix]
  template <int dim>
  void
  Equations<dim>::cell_matrix(const unsigned int cell,
                              CellMatrix<dim>   &matrix) const
  {
    const PointFunction<dim> function(level, current, volume_data, cell);
    PointJacobian<dim>       jacobians[max_nodes<dim>];
    if (differentiation == Differentiation::helpers)
      differentiate_with_helpers(function, jacobians);
    else
      differentiate_directly(function, jacobians);

    const bool solid = level.cells[cell].material->is_solid();
    for (unsigned int q = 0; q < function.n_points(); ++q)
      check_couplings(jacobians[q], solid);
    contract<dim>(level.unit,
                  jacobians,
                  function.pressure_shapes(),
                  solid,
                  current.step.velocity_factor(),
                  matrix);
    if (level.cells[cell].hanging.any())
      condense(level.cells[cell].hanging, matrix);
    face_terms.add_cell_matrix(cell, matrix);
    straightening_term.add_cell_matrix(cell, matrix);
  }
  // [cell matrix]

  template <int dim>
  void
  Equations<dim>::exact_cell_matrix(const unsigned int cell,
                                    CellMatrix<dim>   &matrix) const
  {
    if (!current.stabilized)
      return cell_matrix(cell, matrix);
    cell_terms.exact_matrix(cell, matrix);
    face_terms.add_cell_matrix(cell, matrix);
    straightening_term.add_cell_matrix(cell, matrix);
  }

  template class Equations<2>;
  template class Equations<3>;
} // namespace monofsi
