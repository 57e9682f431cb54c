#include <monofsi/base/timer.h>
#include <monofsi/solver/multigrid/vertex_matrix.h>
#include <monofsi/solver/multigrid/vertex_solver.h>

#include <numeric>

namespace monofsi
{
  template <int dim, typename Number>
  VertexSolver<dim, Number>::System::System(
    const std::shared_ptr<const dealii::Utilities::MPI::Partitioner>
             &partitioner,
    const int first_index)
    : first_index(first_index)
    , vector(partitioner)
    , mumps(partitioner->locally_owned_size())
  {}

  template <int dim, typename Number>
  void
  VertexSolver<dim, Number>::System::solve(std::vector<double> &all)
  {
    if (vector.size() == 0)
      return;
    const Timer        timer("direct_solves");
    const auto         mine = all.begin() + first_index;
    const unsigned int n_entries =
      vector.locally_owned_size() + vector.get_partitioner()->n_ghost_indices();
    std::copy_n(mine, n_entries, vector.begin());
    vector.compress(dealii::VectorOperation::add);

    std::vector<double> local(vector.begin(), vector.end());
    mumps.solve(local);
    std::copy(local.begin(), local.end(), vector.begin());
    import_ghosts(vector);
    std::copy_n(vector.begin(), n_entries, mine);
  }

  template <int dim, typename Number>
  VertexSolver<dim, Number>::VertexSolver(
    const LevelMatrix<dim, Number> &matrix, const bool with_solid_edges)
    : with_solid_edges(with_solid_edges)
    , matrix(matrix)
    , space(matrix.access(), with_solid_edges)
    , owned(matrix.access().owned_unknowns())
    , flow(space.flow, 0)
    , mesh(space.mesh, space.n_flow)
  {}

  template <int dim, typename Number>
  void
  VertexSolver<dim, Number>::factorize()
  {
    const Timer timer("vertex_matrix");
    couplings.clear();
    for (System *system : {&flow, &mesh})
      system->mumps.entries.values.clear();

    VertexMatrix<dim>(space, matrix)
      .for_each_entry([&](const int row, const int column, const double value) {
        System &system = row < space.n_flow ? flow : mesh;
        if (column < system.first_index)
          return couplings.push_back({row, column, value});

        Mumps::Entries &entries = system.mumps.entries;
        entries.values.push_back(value);
        if (entries.rows.size() < entries.values.size())
          {
            const auto &partitioner = *system.vector.get_partitioner();
            entries.rows.push_back(
              1 + partitioner.local_to_global(row - system.first_index));
            entries.columns.push_back(
              1 + partitioner.local_to_global(column - system.first_index));
          }
      });

    const Timer factorization_timer("factorization");
    for (System *system : {&flow, &mesh})
      if (system->vector.size() > 0)
        system->mumps.factorize();
  }

  template <int dim, typename Number>
  void
  VertexSolver<dim, Number>::correct(Vector &x, const Vector &residual)
  {
    const Timer             timer("transfer");
    const Level<dim>       &level  = matrix.equations.level;
    const PatchAccess<dim> &access = matrix.access();
    std::vector<double>     coarse(space.n_indices);

    // The solid takes nothing from the rows of mesh motion.
    const auto restricting = [&](const unsigned int offset,
                                 const int          least_index) {
      return [&coarse, least_index, r = residual.begin() + offset](
               const int index, const double weight) {
        for (int k = 0; index >= least_index && k < dim; ++k)
          coarse[index + k] += weight * r[k];
      };
    };
    for (const unsigned int node : owned.mesh_nodes)
      space.displacement_terms(node,
                               restricting(level.offsets[node], space.n_flow));
    for (const unsigned int node : owned.momentum_nodes)
      space.momentum_terms(
        node, 1, restricting(velocity_of<dim>(level.offsets[node]), 0));
    for (const unsigned int c : owned.cells)
      for (unsigned int v = 0; v < space.pressure_terms.size(); ++v)
        coarse[space.pressure_at(c, v)] +=
          std::inner_product(space.pressure_terms[v].begin(),
                             space.pressure_terms[v].end(),
                             residual.begin() + level.cells[c].pressure,
                             0.);

    flow.solve(coarse);
    for (const auto &[row, column, value] : couplings)
      coarse[row] -= value * coarse[column];
    mesh.solve(coarse);

    double     sum[dim];
    const auto interpolating = [&] {
      std::fill_n(sum, dim, 0.);
      return [&](const int index, const double weight) {
        for (int k = 0; k < dim; ++k)
          sum[k] += weight * coarse[index + k];
      };
    };
    for (const unsigned int node : owned.mesh_nodes)
      {
        space.displacement_terms(node, interpolating());
        access.template add_group<dim>(level.offsets[node], sum, 1, x.begin());
      }
    for (const unsigned int node : owned.momentum_nodes)
      {
        space.momentum_terms(node, access.velocity_factor, interpolating());
        access.template add_group<dim>(
          velocity_of<dim>(level.offsets[node]), sum, 1, x.begin());
      }
    for (const unsigned int c : owned.cells)
      for (unsigned int v = 0; v < space.pressure_terms.size(); ++v)
        {
          const double pressure = coarse[space.pressure_at(c, v)];
          for (unsigned int m = 0; m <= dim; ++m)
            x.local_element(level.cells[c].pressure + m) +=
              space.pressure_terms[v][m] * pressure;
        }
  }

  template <int dim, typename Number>
  std::size_t
  VertexSolver<dim, Number>::memory_consumption() const
  {
    return flow.mumps.memory_consumption() + mesh.mumps.memory_consumption() +
           couplings.size() * sizeof(Coupling);
  }

  template class VertexSolver<2, float>;
  template class VertexSolver<2, double>;
  template class VertexSolver<3, float>;
  template class VertexSolver<3, double>;
} // namespace monofsi
