#include <monofsi/discretization/ancestors.h>
#include <monofsi/discretization/transfer.h>

#include <Eigen/Dense>

namespace monofsi
{
  namespace
  {
    template <int dim>
    class Interpolation : public Transfer
    {
    public:
      Interpolation(const Level<dim> &coarse, const Level<dim> &fine)
        : fine_level(fine)
      {
        const Ancestors<dim> ancestors(coarse, fine);
        work.reinit(ancestors.partitioner);

        // Nodes are numbered as the cells first list them.
        unsigned int next_node = 0;
        for (unsigned int c = 0; c < fine.n_owned_cells; ++c)
          {
            const auto &cell     = fine.cells[c];
            const auto &ancestor = ancestors.cells[ancestors.of_cell[c]];
            const UnitCell::Placement placement =
              fine.placement_of(cell, ancestor.depth);
            const HangingNodes hanging =
              ancestor.hanging == 0 ?
                HangingNodes() :
                HangingNodes(fine.child_on(cell, ancestor.depth),
                             ancestor.hanging);

            add_cell(cell, ancestor, placement);
            for (unsigned int i = 0; i < cell.nodes.size(); ++i)
              if (cell.nodes[i] == next_node)
                if (const unsigned int offset = fine.offsets[next_node++];
                    fine.owns(offset))
                  {
                    auto weights = fine.unit.values(
                      placement(cell.hanging.place_of(fine.unit, i)));
                    hanging.condense(weights.data());
                    for (unsigned int j = 0; j < cell.nodes.size(); ++j)
                      if (std::abs(weights[j]) > 1e-13)
                        terms.push_back(
                          {offset, ancestor.offsets[j], weights[j]});
                  }
          }
      }

      void
      prolongate(Vector &fine, const Vector &coarse) const override
      {
        std::copy(coarse.begin(), coarse.end(), work.begin());
        import_ghosts(work);
        fine = 0;
        for (const auto &[i, j, weight] : terms)
          Node::Map(fine.begin() + i) += weight * Node::Map(work.begin() + j);
        for (unsigned int c = 0; c < cells.size(); ++c)
          Pressures::Map(fine.begin() + fine_level.cells[c].pressure) =
            cells[c].to_fine * Pressures::Map(work.begin() + cells[c].source);
      }

      void
      restrict_and_add(Vector &coarse, const Vector &fine) const override
      {
        work = 0;
        for (const auto &[i, j, weight] : terms)
          Node::Map(work.begin() + j) += weight * Node::Map(fine.begin() + i);
        for (unsigned int c = 0; c < cells.size(); ++c)
          Pressures::Map(work.begin() + cells[c].source) +=
            cells[c].to_fine.transpose() *
            Pressures::Map(fine.begin() + fine_level.cells[c].pressure);
        add_work_to(coarse);
      }

      void
      coarsen(Vector &coarse, const Vector &fine) const override
      {
        // Each coarse node is a fine one too. Only there is its shape
        // function 1.
        work = 0;
        for (const auto &[i, j, weight] : terms)
          if (std::abs(weight - 1) < 1e-12)
            Node::Map(work.begin() + j) = Node::Map(fine.begin() + i);

        // Each child continues its pressure over the parent, and the parent
        // takes from that what fits best within the child.
        const std::vector<Matrix> shares = shares_of_children();
        for (unsigned int c = 0; c < cells.size(); ++c)
          {
            const auto     &cell = fine_level.cells[c];
            const Pressures p    = cells[c].to_fine.inverse() *
                                Pressures::Map(fine.begin() + cell.pressure);
            Pressures::Map(work.begin() + cells[c].source) +=
              is_refined(c) ? shares[&fine_level.child_on(cell, cell.depth) -
                                     fine_level.unit.children.data()] *
                                p :
                              p;
          }
        add_work_to(coarse);
      }

      bool
      is_refined(const unsigned int cell) const override
      {
        return cells[cell].is_refined;
      }

    private:
      using Node      = Eigen::Matrix<double, n_node_unknowns<dim>, 1>;
      using Pressures = Eigen::Matrix<double, n_cell_unknowns<dim>, 1>;
      using Matrix =
        Eigen::Matrix<double, n_cell_unknowns<dim>, n_cell_unknowns<dim>>;

      /// From a cell's pressures to those of a part of it. In the coordinates
      /// of the cell's pressure, that part is off centre by @p shift, and has
      /// the columns of @p axes for its axes.
      static Matrix
      pressure_transfer(const Tensor<1, dim> &shift, const Tensor<2, dim> &axes)
      {
        Matrix P = Matrix::Identity();
        for (unsigned int k = 0; k < dim; ++k)
          {
            P(0, k + 1) = pressure_slope * shift[k];
            for (unsigned int m = 0; m < dim; ++m)
              P(m + 1, k + 1) = axes[k][m];
          }
        return P;
      }

      /// The same in the coordinates of the unit cell.
      Matrix
      pressure_transfer(const UnitCell::Placement &part) const
      {
        const Vector3 &center =
          fine_level.unit.nodes[fine_level.unit.center].position;
        Tensor<2, dim> axes;
        for (unsigned int k = 0; k < dim; ++k)
          axes[k] = to_tensor<dim>(part.axes[k]);
        return pressure_transfer(to_tensor<dim>(part(center) - center), axes);
      }

      void
      add_cell(const typename Level<dim>::Cell     &cell,
               const typename Ancestors<dim>::Cell &ancestor,
               const UnitCell::Placement           &placement)
      {
        const Level<dim>    &fine    = fine_level;
        const Tensor<2, dim> to_unit = invert(transpose(ancestor.axes));
        cells.push_back(
          {fine.pressure_space == PressureSpace::reference ?
             pressure_transfer(placement) :
             pressure_transfer(to_unit *
                                 (fine.positions[cell.nodes[fine.unit.center]] -
                                  ancestor.center),
                               to_unit * transpose(fine.axes_of(cell))),
           ancestor.pressure,
           cell.depth > ancestor.depth});
      }

      /// For each child of the unit cell: from a linear function to the best
      /// fit to the function that equals it in that child, and is zero
      /// elsewhere.
      std::vector<Matrix>
      shares_of_children() const
      {
        const UnitCell &unit = fine_level.unit;
        Matrix          mass = Matrix::Zero();
        for (const UnitCell::QuadraturePoint &q : unit.quadrature)
          {
            const Pressures psi =
              pressure_transfer(
                to_tensor<dim>(q.position - unit.nodes[unit.center].position),
                {})
                .row(0);
            mass += q.weight * psi * psi.transpose();
          }
        std::vector<Matrix> shares;
        for (const UnitCell::Child &child : unit.children)
          {
            const Matrix P = pressure_transfer(child.placement);
            shares.push_back(mass.inverse() * P.transpose() * mass * P /
                             unit.children.size());
          }
        return shares;
      }

      void
      add_work_to(Vector &coarse) const
      {
        work.compress(dealii::VectorOperation::add);
        std::transform(coarse.begin(),
                       coarse.end(),
                       work.begin(),
                       coarse.begin(),
                       std::plus());
      }

      /// The offsets of a fine node and of a coarse one, and the weight with
      /// which the first takes from the second.
      struct Term
      {
        unsigned int fine, coarse;
        double       weight;
      };

      /// A fine cell's pressures, from those at an offset of the coarse level.
      struct Cell
      {
        Matrix       to_fine;
        unsigned int source;
        bool         is_refined;
      };

      const Level<dim> &fine_level;
      std::vector<Term> terms;
      std::vector<Cell> cells;

      /// A coarse vector, with the ghost entries that this rank's fine cells
      /// need.
      mutable Vector work;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Transfer>
  interpolation_between(const Level<dim> &coarse, const Level<dim> &fine)
  {
    return std::make_unique<Interpolation<dim>>(coarse, fine);
  }

  template std::unique_ptr<Transfer>
  interpolation_between(const Level<2> &, const Level<2> &);
  template std::unique_ptr<Transfer>
  interpolation_between(const Level<3> &, const Level<3> &);
} // namespace monofsi
