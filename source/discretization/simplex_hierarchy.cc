// The hierarchy of triangles and tetrahedra. A child's bubbles are not among
// its parent's functions, so the transfer interpolates at the nodes.

#include <monofsi/base/timer.h>
#include <monofsi/discretization/hierarchy.h>
#include <monofsi/discretization/simplex_numbering.h>
#include <monofsi/mesh/reordering.h>

#include <Eigen/Dense>

namespace monofsi
{
  namespace
  {
    template <int dim>
    class SimplexHierarchy : public Hierarchy<dim>
    {
    public:
      SimplexHierarchy(const CoarseMesh &mesh, const unsigned int n_levels)
        : numbering(mesh)
        , depth(n_levels)
      {
        const UnitCell &unit   = *mesh.unit;
        const Vector3  &center = unit.nodes[unit.center].position;
        Matrix          mass   = Matrix::Zero();
        for (const UnitCell::QuadraturePoint &q : unit.quadrature)
          {
            Pressures psi;
            psi << 1, pressure_slope *
                        Eigen::Map<const Eigen::Matrix<double, dim, 1>>(
                          Coordinates(Vector3(q.position - center)).data());
            mass += q.weight * psi * psi.transpose();
          }

        for (const UnitCell::Child &child : unit.children)
          {
            Matrix P = Matrix::Identity();
            for (unsigned int k = 0; k < dim; ++k)
              {
                P(0, k + 1) =
                  pressure_slope * (child.placement(center) - center)[k];
                for (unsigned int m = 0; m < dim; ++m)
                  P(m + 1, k + 1) = child.placement.axes[k][m];
              }
            to_child.push_back(P);
            best_fit.push_back(mass.inverse() * P.transpose() * mass /
                               unit.children.size());
          }
      }

      unsigned int
      n_levels() const override
      {
        return depth;
      }

      Numbering<dim>
      number_unknowns(const unsigned int level) const override
      {
        return numbering.number_unknowns(level);
      }

      void
      prolongate(const Level<dim> &below,
                 const Level<dim> &level,
                 Vector           &fine,
                 const Vector     &coarse) const override
      {
        import_ghosts(coarse);
        fine = 0;
        for_each_pair(
          below,
          level,
          [&](unsigned int i, unsigned int j, double weight) {
            Node::Map(fine.begin() + i) +=
              weight * Node::Map(coarse.begin() + j);
          },
          [&](unsigned int i, unsigned int j, unsigned int child) {
            Pressures::Map(fine.begin() + i) =
              to_child[child] * Pressures::Map(coarse.begin() + j);
          });
      }

      void
      restrict_and_add(const Level<dim> &below,
                       const Level<dim> &level,
                       Vector           &coarse,
                       const Vector     &fine) const override
      {
        coarse.zero_out_ghost_values();
        for_each_pair(
          below,
          level,
          [&](unsigned int i, unsigned int j, double weight) {
            Node::Map(coarse.begin() + j) +=
              weight * Node::Map(fine.begin() + i);
          },
          [&](unsigned int i, unsigned int j, unsigned int child) {
            Pressures::Map(coarse.begin() + j) +=
              to_child[child].transpose() * Pressures::Map(fine.begin() + i);
          });
        coarse.compress(dealii::VectorOperation::add);
      }

      void
      coarsen(const Level<dim> &below,
              const Level<dim> &level,
              Vector           &coarse,
              const Vector     &fine) const override
      {
        // Each coarse node is a fine one too, with the same owner. Only there
        // is its shape function 1.
        for_each_pair(
          below,
          level,
          [&](unsigned int i, unsigned int j, double weight) {
            if (std::abs(weight - 1) < 1e-12)
              Node::Map(coarse.begin() + j) = Node::Map(fine.begin() + i);
          },
          [&](unsigned int i, unsigned int j, unsigned int child) {
            Pressures::Map(coarse.begin() + j) +=
              best_fit[child] * Pressures::Map(fine.begin() + i);
          });
      }

    private:
      using Node      = Eigen::Matrix<double, n_node_unknowns<dim>, 1>;
      using Pressures = Eigen::Matrix<double, n_cell_unknowns<dim>, 1>;
      using Matrix =
        Eigen::Matrix<double, n_cell_unknowns<dim>, n_cell_unknowns<dim>>;

      /// Calls `on_nodes(fine offset, coarse offset, weight)` for each term
      /// that interpolates an owned fine node, and `on_cells(fine offset,
      /// coarse offset, child)` for the pressures of each owned fine cell.
      template <typename OnNodes, typename OnCells>
      static void
      for_each_pair(const Level<dim> &below,
                    const Level<dim> &level,
                    const OnNodes    &on_nodes,
                    const OnCells    &on_cells)
      {
        // Nodes are numbered as the cells first list them.
        unsigned int next_node = 0;
        for (unsigned int c = 0; c < level.n_owned_cells; ++c)
          {
            const auto &cell = level.cells[c], &parent = below.cells[c >> dim];
            const unsigned int child = cell.id % (1U << dim);
            Assert(parent.id == cell.id >> dim, dealii::ExcInternalError());
            on_cells(cell.pressure, parent.pressure, child);
            for (unsigned int i = 0; i < cell.nodes.size(); ++i)
              if (cell.nodes[i] == next_node)
                if (const unsigned int offset = level.offsets[next_node++];
                    level.owns(offset))
                  for (const auto &[node, weight] :
                       level.unit.children[child].interpolation[i].terms)
                    on_nodes(offset, below.offsets[parent.nodes[node]], weight);
          }
        Assert(next_node == level.n_row_nodes, dealii::ExcInternalError());
      }

      const SimplexNumbering<dim> numbering;
      const unsigned int          depth;

      /// By child: from the parent's pressures to the child's, and the child's
      /// share in the parent's best fit.
      std::vector<Matrix> to_child, best_fit;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Hierarchy<dim>>
  make_simplex_hierarchy(CoarseMesh &mesh, const unsigned int n_levels)
  {
    const Timer timer("mesh");
    sort_cells(mesh);
    if (dim == 3)
      turn_tetrahedra(mesh);
    return std::make_unique<SimplexHierarchy<dim>>(mesh, n_levels);
  }

  template std::unique_ptr<Hierarchy<2>>
  make_simplex_hierarchy(CoarseMesh &, unsigned int);
  template std::unique_ptr<Hierarchy<3>>
  make_simplex_hierarchy(CoarseMesh &, unsigned int);
} // namespace monofsi
