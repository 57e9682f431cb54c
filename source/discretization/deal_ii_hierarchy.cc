// The hierarchy of quadrilaterals and hexahedra for Galerkin matrices, as in
// the paper. p4est divides the cells among the ranks, deal.II numbers the
// unknowns, and MGTransferPrebuilt moves vectors. The file checks all that the
// program assumes of deal.II's mesh and finite element.

#include <monofsi/base/timer.h>
#include <monofsi/discretization/hierarchy.h>
#include <monofsi/mesh/triangulation.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/multigrid/mg_transfer.h>

namespace monofsi
{
  namespace
  {
    using namespace dealii;

    /// One level's part of deal.II's transfer.
    template <int dim>
    class PrebuiltTransfer : public Transfer
    {
    public:
      PrebuiltTransfer(const MGTransferPrebuilt<Vector> &transfer,
                       const Level<dim>                 &level)
        : transfer(transfer)
        , level(level)
      {}

      void
      prolongate(Vector &fine, const Vector &coarse) const override
      {
        transfer.prolongate(level.index, fine, coarse);
      }

      void
      restrict_and_add(Vector &coarse, const Vector &fine) const override
      {
        transfer.restrict_and_add(level.index, coarse, fine);
      }

      void
      coarsen(Vector &coarse, const Vector &fine) const override
      {
        // The coarse nodes are the fine vertices, and from those the
        // restriction only copies. The pressure functions are orthonormal, so
        // for them it gives the best fit times the number of children.
        Vector selected = level.make_vector();
        for (unsigned int c = 0; c < level.n_owned_cells; ++c)
          {
            const auto &cell = level.cells[c];
            for (const unsigned int vertex : level.unit.vertex_nodes)
              if (const unsigned int i = level.offsets[cell.nodes[vertex]];
                  level.owns(i))
                std::copy_n(fine.begin() + i,
                            n_node_unknowns<dim>,
                            selected.begin() + i);
            for (unsigned int i = cell.pressure;
                 i < cell.pressure + n_cell_unknowns<dim>;
                 ++i)
              selected.local_element(i) =
                fine.local_element(i) /
                static_cast<double>(level.unit.children.size());
          }
        transfer.restrict_and_add(level.index, coarse, selected);
      }

      bool
      is_refined(unsigned int /*cell*/) const override
      {
        return true;
      }

    private:
      const MGTransferPrebuilt<Vector> &transfer;
      const Level<dim>                 &level;
    };

    template <int dim>
    class DealIIHierarchy : public Hierarchy<dim>
    {
    public:
      DealIIHierarchy(CoarseMesh &mesh, const unsigned int n_levels)
        : unit(*mesh.unit)
      {
        const Timer timer("mesh");
        make_triangulation(mesh, n_levels, triangulation);
        match_element();
        check_children();

        const Timer unknowns_timer("unknowns");
        dof_handler.reinit(triangulation);
        dof_handler.distribute_dofs(fe);
        dof_handler.distribute_mg_dofs();

        const Timer transfer_timer("transfer_setup");
        transfer.build(dof_handler);
      }

      unsigned int
      n_levels() const override
      {
        return triangulation.n_global_levels();
      }

      Numbering<dim>
      number_unknowns(const unsigned int level) const override
      {
        Numbering<dim>                       numbering{{},
                                 {},
                                 dof_handler.locally_owned_mg_dofs(level)};
        std::vector<types::global_dof_index> indices(fe.n_dofs_per_cell());
        for (const auto &root : dof_handler.mg_cell_iterators_on_level(0))
          descend(root, root->index(), level, indices, numbering);
        return numbering;
      }

      std::unique_ptr<Transfer>
      make_transfer(const Level<dim> & /*below*/,
                    const Level<dim> &level) const override
      {
        return std::make_unique<PrebuiltTransfer<dim>>(transfer, level);
      }

    private:
      using CellIterator = typename DoFHandler<dim>::level_cell_iterator;

      static Point<dim>
      to_point(const Vector3 &x)
      {
        return Point<dim>(to_tensor<dim>(x));
      }

      /// Finds deal.II's number for each of our unknowns, and checks that its
      /// shape function is ours. The transfer relies on that.
      void
      match_element()
      {
        const FiniteElement<dim> &nodal = fe.base_element(0);
        for (unsigned int node = 0; node < unit.nodes.size(); ++node)
          {
            unsigned int j = 0;
            while (j + 1 < nodal.n_dofs_per_cell() &&
                   nodal.shape_value(j, to_point(unit.nodes[node].position)) <
                     0.5)
              ++j;
            for (unsigned int c = 0; c < n_node_unknowns<dim>; ++c)
              node_unknowns[node][c] = fe.component_to_system_index(c, j);

            for (const UnitCell::QuadraturePoint &q : unit.quadrature)
              AssertThrow(
                std::abs(nodal.shape_value(j, to_point(q.position)) -
                         q.shapes.values[node]) < 1e-12,
                ExcMessage(
                  "FE_Q(2) has other shape functions than the unit cell."));
          }

        const Vector3 &center = unit.nodes[unit.center].position;
        for (unsigned int m = 0; m < n_cell_unknowns<dim>; ++m)
          {
            pressure_unknowns[m] =
              fe.component_to_system_index(pressure_component<dim>, m);
            for (const UnitCell::QuadraturePoint &q : unit.quadrature)
              {
                const double ours =
                  m == 0 ? 1 : pressure_slope * (q.position - center)[m - 1];
                AssertThrow(std::abs(fe.shape_value(pressure_unknowns[m],
                                                    to_point(q.position)) -
                                     ours) < 1e-12,
                            ExcMessage("FE_DGP(1) has other shape functions "
                                       "than PressureShapes."));
              }
          }
      }

      void
      check_children() const
      {
        for (unsigned int c = 0; c < unit.children.size(); ++c)
          AssertThrow(GeometryInfo<dim>::child_to_cell_coordinates(Point<dim>(),
                                                                   c) ==
                        to_point(unit.children[c].placement.origin),
                      ExcMessage("deal.II numbers the children of a cell in "
                                 "another way than the unit cell."));
      }

      /// The global number of the first of some of a cell's unknowns.
      template <std::size_t n>
      static types::global_dof_index
      first_of(const std::array<unsigned int, n>          &unknowns,
               const std::vector<types::global_dof_index> &indices)
      {
        for (unsigned int k = 1; k < n; ++k)
          AssertThrow(indices[unknowns[k]] == indices[unknowns[0]] + k,
                      ExcMessage(
                        "deal.II has not numbered the unknowns of a node, or "
                        "the pressures of a cell, one after the other."));
        return indices[unknowns[0]];
      }

      /// Lists the descendants of a cell on a level, by ascending id.
      void
      descend(const CellIterator                   &cell,
              const std::uint64_t                   id,
              const int                             level,
              std::vector<types::global_dof_index> &indices,
              Numbering<dim>                       &numbering) const
      {
        if (cell->level() < level)
          {
            for (unsigned int c = 0; c < cell->n_children(); ++c)
              descend(
                cell->child(c), (id << dim) + c, level, indices, numbering);
            return;
          }

        const types::subdomain_id owner = cell->level_subdomain_id();
        if (owner == numbers::artificial_subdomain_id)
          return;

        auto &numbers = (owner == triangulation.locally_owned_subdomain() ?
                           numbering.owned_cells :
                           numbering.ghost_cells)
                          .emplace_back();
        numbers.id    = id;
        numbers.depth = level;
        numbers.owner = owner;
        numbers.parent_owner =
          level > 0 ? cell->parent()->level_subdomain_id() : owner;

        cell->get_mg_dof_indices(indices);
        for (const auto &unknowns : node_unknowns)
          numbers.nodes.push_back(first_of(unknowns, indices));
        numbers.pressure = first_of(pressure_unknowns, indices);
      }

      const UnitCell &unit;

      // [spaces]
      using Mesh = dealii::parallel::distributed::Triangulation<dim>;
      Mesh triangulation{MPI_COMM_WORLD,
                         Mesh::limit_level_difference_at_vertices,
                         Mesh::construct_multigrid_hierarchy};

      /// Displacement and velocity, and the pressure.
      const FESystem<dim> fe{
        FE_Q<dim>(2), n_node_unknowns<dim>, FE_DGP<dim>(1), 1};

      DoFHandler<dim>            dof_handler;
      MGTransferPrebuilt<Vector> transfer;
      // [spaces]

      /// The finite element's numbers for the unknowns of a cell.
      std::array<std::array<unsigned int, n_node_unknowns<dim>>, max_nodes<dim>>
                                                     node_unknowns{};
      std::array<unsigned int, n_cell_unknowns<dim>> pressure_unknowns{};
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Hierarchy<dim>>
  make_deal_ii_hierarchy(CoarseMesh &mesh, const unsigned int n_levels)
  {
    return std::make_unique<DealIIHierarchy<dim>>(mesh, n_levels);
  }

  template std::unique_ptr<Hierarchy<2>>
  make_deal_ii_hierarchy(CoarseMesh &, unsigned int);
  template std::unique_ptr<Hierarchy<3>>
  make_deal_ii_hierarchy(CoarseMesh &, unsigned int);
} // namespace monofsi
