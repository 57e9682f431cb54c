#include <monofsi/base/timer.h>
#include <monofsi/solver/multigrid/vertex_matrix.h>
#include <monofsi/solver/multigrid/vertex_solver.h>
#include <monofsi/solver/unknown_sizes.h>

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
  VertexSolver<dim, Number>::System::solve(std::vector<double> &all,
                                           const bool           transposed)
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
    if (transposed)
      mumps.solve_transposed(local);
    else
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

    const Timer               factorization_timer("factorization");
    const std::vector<double> sizes =
      space.unknown_sizes(field_sizes(matrix.equations));
    for (System *system : {&flow, &mesh})
      if (const auto first = sizes.begin() + system->first_index;
          system->vector.size() > 0)
        system->mumps.factorize(
          {first, first + system->vector.locally_owned_size()});
  }

  template <int dim, typename Number>
  template <typename Visitor>
  void
  VertexSolver<dim, Number>::for_each_term(const bool     equations,
                                           const Visitor &visit) const
  {
    unsigned int place   = 0;
    const auto   on_node = [&](const int index, const double weight) {
      for (int k = 0; k < dim; ++k)
        visit(place + k, index + k, weight);
    };

    // The solid takes nothing from the rows of mesh motion.
    for (const unsigned int node : owned.mesh_nodes)
      {
        space.displacement_terms(node,
                                 [&](const int index, const double weight) {
                                   if (!equations || index >= space.n_flow)
                                     on_node(index, weight);
                                 });
        place += dim;
      }
    for (const unsigned int node : owned.momentum_nodes)
      {
        space.momentum_terms(node,
                             equations ? 1 : matrix.access().velocity_factor,
                             on_node);
        place += dim;
      }
    for (const unsigned int c : owned.cells)
      {
        for (unsigned int v = 0; v < space.pressure_terms.size(); ++v)
          for (unsigned int m = 0, index = space.pressure_at(c, v); m <= dim;
               ++m)
            visit(place + m, index, space.pressure_terms[v][m]);
        place += dim + 1;
      }
  }

  template <int dim, typename Number>
  void
  VertexSolver<dim, Number>::solve(std::vector<double> &local,
                                   const bool           transposed)
  {
    const Timer         timer("transfer");
    std::vector<double> coarse(space.n_indices);
    for_each_term(!transposed,
                  [&](unsigned place, unsigned index, double weight) {
                    coarse[index] += weight * local[place];
                  });

    (transposed ? mesh : flow).solve(coarse, transposed);
    for (const auto &[row, column, value] : couplings)
      coarse[transposed ? column : row] -=
        value * coarse[transposed ? row : column];
    (transposed ? flow : mesh).solve(coarse, transposed);

    std::fill(local.begin(), local.end(), 0.);
    for_each_term(transposed,
                  [&](unsigned place, unsigned index, double weight) {
                    local[place] += weight * coarse[index];
                  });
  }

  template <int dim, typename Number>
  void
  VertexSolver<dim, Number>::correct(Vector &x, const Vector &residual)
  {
    std::vector<double> local(owned.size(dim));
    matrix.access().gather(owned, residual.begin(), local.data());
    solve(local, false);
    matrix.access().add(owned, local.data(), 1, x.begin());
  }

  template <int dim, typename Number>
  void
  VertexSolver<dim, Number>::correct_transposed(Vector       &z,
                                                const Vector &residual)
  {
    std::vector<double> local(owned.size(dim));
    matrix.access().gather_columns(owned, residual.begin(), local.data());
    solve(local, true);
    matrix.access().add_weights(owned, local.data(), z.begin());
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
