#include <monofsi/base/timer.h>
#include <monofsi/discretization/discretization.h>
#include <monofsi/mesh/hierarchy.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/multigrid/mg_transfer.h>

#include <set>

namespace monofsi
{
  using namespace dealii;

  // [spaces]
  template <int dim>
  struct Discretization<dim>::DealII
  {
    using Mesh = dealii::parallel::distributed::Triangulation<dim>;

    Mesh triangulation{MPI_COMM_WORLD,
                       Triangulation<dim>::limit_level_difference_at_vertices,
                       Mesh::construct_multigrid_hierarchy};

    /// Displacement, velocity and pressure.
    const FESystem<dim> fe{FE_Q<dim>(2), 2 * dim, FE_DGP<dim>(1), 1};

    DoFHandler<dim>            dof_handler;
    MGTransferPrebuilt<Vector> transfer;
  };
  // [spaces]

  template <int dim>
  Discretization<dim>::Discretization(CoarseMesh        &mesh,
                                      const unsigned int n_levels)
  {
    const Timer timer("mesh");
    deal_ii = std::make_unique<DealII>();
    make_hierarchy(mesh, n_levels, deal_ii->triangulation);
  }

  template <int dim>
  Discretization<dim>::~Discretization() = default;

  template <int dim>
  void
  Discretization<dim>::setup_dofs(const Domain         &domain,
                                  const Differentiation differentiation,
                                  const PressureSpace   pressure_space)
  {
    const Timer      timer("unknowns");
    DoFHandler<dim> &dof_handler = deal_ii->dof_handler;
    dof_handler.reinit(deal_ii->triangulation);
    dof_handler.distribute_dofs(deal_ii->fe);
    dof_handler.distribute_mg_dofs();

    for (unsigned int l = 0; l < deal_ii->triangulation.n_global_levels(); ++l)
      {
        levels.push_back(
          std::make_unique<Level<dim>>(domain, dof_handler, l, pressure_space));
        equations.push_back(
          std::make_unique<Equations<dim>>(*levels[l], differentiation));
      }

    const Timer transfer_timer("transfer_setup");
    deal_ii->transfer.build(dof_handler);
  }

  template <int dim>
  const DoFHandler<dim> &
  Discretization<dim>::dof_handler() const
  {
    return deal_ii->dof_handler;
  }

  template <int dim>
  void
  Discretization<dim>::prolongate(const unsigned int fine_level,
                                  Vector            &fine,
                                  const Vector      &coarse) const
  {
    const Timer timer("transfer");
    deal_ii->transfer.prolongate(fine_level, fine, coarse);
  }

  template <int dim>
  void
  Discretization<dim>::restrict_and_add(const unsigned int fine_level,
                                        Vector            &coarse,
                                        const Vector      &fine) const
  {
    const Timer timer("transfer");
    deal_ii->transfer.restrict_and_add(fine_level, coarse, fine);
  }

  template <int dim>
  Vector
  Discretization<dim>::coarsen(const unsigned int fine_level,
                               const Vector      &fine) const
  {
    // The coarse nodes are the fine vertices, where the restriction only
    // copies. For the orthonormal pressure functions it is the projection,
    // times the number of children.
    const Level<dim> &level    = *levels[fine_level];
    Vector            selected = level.make_vector();
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const auto &cell = level.cells[c];
        for (unsigned int v = 0; v < 1U << dim; ++v)
          {
            const unsigned int node =
              cell.nodes[2 * (v % 2) + 6 * (v / 2 % 2) + 18 * (v / 4)];
            if (const unsigned int i = level.offsets[node]; level.owns(i))
              std::copy_n(fine.begin() + i, 2 * dim, selected.begin() + i);
          }
        for (unsigned int i = cell.pressure; i <= cell.pressure + dim; ++i)
          selected.local_element(i) = fine.local_element(i) / (1U << dim);
      }

    Vector coarse = levels[fine_level - 1]->make_vector();
    restrict_and_add(fine_level, coarse, selected);
    return coarse;
  }

  double
  count_unknowns(const CoarseMesh &mesh, const unsigned int level)
  {
    std::set<unsigned int>                          vertices;
    std::set<std::pair<unsigned int, unsigned int>> edges;
    double                                          faces = 0;
    for (const CoarseMesh::Cell &cell : mesh.cells)
      {
        for (unsigned int v = 0; v < 1U << mesh.dim; ++v)
          {
            vertices.insert(cell.vertices[v]);
            for (unsigned int k = 0; k < mesh.dim; ++k)
              edges.insert(
                std::minmax(cell.vertices[v], cell.vertices[v ^ 1U << k]));
          }
        for (unsigned int f = 0; mesh.dim == 3 && f < 6; ++f)
          faces += cell.neighbors[f] ? 0.5 : 1;
      }

    // n nodes lie inside each coarse edge, n^2 in each face, and so on.
    const double dim = mesh.dim, n = std::pow(2, level + 1) - 1;
    const auto   cells = static_cast<double>(mesh.cells.size());
    const double nodes = static_cast<double>(vertices.size()) +
                         static_cast<double>(edges.size()) * n + faces * n * n +
                         cells * std::pow(n, dim);
    return 2 * dim * nodes + (dim + 1) * cells * std::pow(2, dim * level);
  }

  template class Discretization<2>;
  template class Discretization<3>;
} // namespace monofsi
