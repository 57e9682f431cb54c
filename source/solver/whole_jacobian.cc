#include <monofsi/base/parallel.h>
#include <monofsi/solver/whole_jacobian.h>

#include <climits>
#include <set>

namespace monofsi
{
  template <int dim>
  WholeJacobian<dim>::WholeJacobian(const Equations<dim> &equations,
                                    const Vector         &whole_rhs)
    : equations(equations)
    , level(equations.level)
    , solver(equations)
  {
    rhs = rows_of(whole_rhs);
    add_cells();
    add_openings();
    for (unsigned int k = 0; k < equations.chambers().size(); ++k)
      add_chamber(k, whole_rhs);
  }

  template <int dim>
  void
  WholeJacobian<dim>::add(const int row, const int column, const double value)
  {
    if (value == 0)
      return;
    Mumps::Entries &entries = mumps().entries;
    entries.rows.push_back(1 + mumps().first_row() + row);
    entries.columns.push_back(1 + column);
    entries.values.push_back(value);
  }

  template <int dim>
  std::vector<double>
  WholeJacobian<dim>::rows_of(const Vector &vector) const
  {
    std::vector<double> rows(solver.factors.unknowns.size(dim));
    solver.matrix.access().gather(solver.factors.unknowns,
                                  vector.begin(),
                                  rows.data());
    return rows;
  }

  template <int dim>
  void
  WholeJacobian<dim>::add_cells()
  {
    solver.matrix.reset(equations.iterate().step);
    const auto matrix = std::make_unique<CellMatrix<dim>>();
    for (unsigned int cell = 0; cell < level.cells.size(); ++cell)
      {
        equations.exact_cell_matrix(cell, *matrix);
        solver.matrix.add_cell(cell, *matrix);
      }
    solver.matrix.extract(solver.factors.unknowns,
                          solver.factors.columns,
                          [&](unsigned row, int column, double value) {
                            add(row, column, value);
                          });
  }

  template <int dim>
  void
  WholeJacobian<dim>::add_openings()
  {
    std::set<int> mine;
    for (const BoundaryCondition &condition : level.domain.conditions)
      if (condition.outlet ||
          condition.inflow == BoundaryCondition::Inflow::flow_rate)
        for (const FaceValues<dim> &face :
             face_values_on(level, level.domain.faces_of(condition), true))
          for (const unsigned int node : face.offsets)
            for (const unsigned int offset : {node, velocity_of<dim>(node)})
              for (int k = 0; level.owns(offset) &&
                              solver.factors.columns[offset] >= 0 && k < dim;
                   ++k)
                mine.insert(solver.factors.columns[offset] + k);

    Vector local = level.make_vector(), exact = local, product = local,
           known = local;
    // Each rank offers its columns in turn, so that none holds them all.
    for (auto next = mine.begin();;)
      {
        const double column =
          parallel::min(next == mine.end() ? INT_MAX : *next);
        if (column == INT_MAX)
          break;
        if (next != mine.end() && *next == column)
          ++next;

        std::vector<double> unit(rhs.size());
        if (mine.count(static_cast<int>(column)) != 0)
          unit[static_cast<int>(column) - mumps().first_row()] = 1;
        local = 0;
        solver.matrix.access().add(
          solver.factors.unknowns, unit.data(), 1, local.begin());
        exact = local;
        equations.constraints.make_admissible(equations.iterate(), exact);
        equations.vmult_without_chambers(product, exact);

        import_ghosts(local);
        solver.matrix.residual(local, nullptr, known);
        const std::vector<double> whole       = rows_of(product),
                                  minus_known = rows_of(known);
        for (unsigned int row = 0; row < whole.size(); ++row)
          add(row, static_cast<int>(column), whole[row] + minus_known[row]);

        exact -= local;
        import_ghosts(exact);
        const std::vector<double> changes = equations.chambers().changes(exact);
        if (mine.count(static_cast<int>(column)) != 0)
          chamber_changes[static_cast<int>(column)] = changes;
      }
  }

  template <int dim>
  void
  WholeJacobian<dim>::add_chamber(const unsigned int chamber,
                                  const Vector      &whole_rhs)
  {
    const ChamberTerms<dim> &chambers = equations.chambers();
    const int                first    = mumps().first_row();
    const auto               offset   = chambers.first_pressure(chamber);
    const int pivot = offset ? solver.factors.columns[*offset] - first : -1;

    std::vector<double> sums(chambers.size());
    sums[chamber] = 1;
    Vector source = level.make_vector(), copy = whole_rhs;
    chambers.replace_sums(sums, source);
    const std::vector<double> shares = rows_of(source);

    // All ranks learn the pivot's share, right-hand side and entries.
    std::vector<double> balance;
    Mumps::Entries     &entries = mumps().entries;
    if (offset)
      balance = {shares[pivot], rhs[pivot]};
    for (std::size_t k = 0; offset && k < entries.values.size(); ++k)
      if (entries.rows[k] == 1 + first + pivot)
        balance.insert(balance.end(),
                       {entries.columns[k] - 1.,
                        std::exchange(entries.values[k], 0)});
    balance = parallel::concatenate(balance);
    for (int row = 0; row < static_cast<int>(shares.size()); ++row)
      if (const double factor = shares[row] / balance[0];
          row != pivot && factor != 0)
        {
          rhs[row] -= factor * balance[1];
          for (std::size_t k = 2; k < balance.size(); k += 2)
            add(row, static_cast<int>(balance[k]), -factor * balance[k + 1]);
        }

    // Where a velocity follows its displacement, the two share a column.
    const Vector        gradient = chambers.gradient(chamber);
    std::vector<double> row(rhs.size());
    solver.matrix.access().gather_columns(solver.factors.unknowns,
                                          gradient.begin(),
                                          row.data());
    for (const auto &[column, changes] : chamber_changes)
      row[column - first] += changes[chamber];

    // The equation's row belongs to one rank, but MUMPS takes an entry from
    // any.
    const int pivot_row =
      static_cast<int>(parallel::max(offset ? first + pivot : -1));
    for (std::size_t k = 0; k < row.size(); ++k)
      add(pivot_row - first, first + static_cast<int>(k), row[k]);

    const double value = chambers.replace_sums(sums, copy)[chamber];
    if (offset)
      rhs[pivot] = value;
  }

  template class WholeJacobian<2>;
  template class WholeJacobian<3>;
} // namespace monofsi
