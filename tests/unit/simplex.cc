// The unit simplex against deal.II's element, and against what refinement must
// keep.

#include <monofsi/mesh/unit_cell.h>

#include <deal.II/fe/fe_simplex_p_bubbles.h>

#include <gtest/gtest.h>

namespace monofsi
{
  namespace
  {
    template <int dim>
    void
    compare_with_deal_ii()
    {
      const UnitCell                        &unit = UnitCell::simplex(dim);
      const dealii::FE_SimplexP_Bubbles<dim> fe(2);
      ASSERT_EQ(fe.n_dofs_per_cell(), unit.nodes.size());
      for (unsigned int j = 0; j < fe.n_dofs_per_cell(); ++j)
        {
          unsigned int i = 0;
          while (distance(unit.nodes.at(i).position,
                          fe.get_unit_support_points()[j]) > 1e-12)
            ++i;
          for (const auto &[x, weight, shapes] : unit.quadrature)
            {
              const dealii::Point<dim> point(to_tensor<dim>(x));
              EXPECT_NEAR(shapes.values[i], fe.shape_value(j, point), 1e-12);
              EXPECT_LT(distance(shapes.gradients[i], fe.shape_grad(j, point)),
                        1e-11);
            }
        }
    }

    /// The least scaled Jacobian among the descendants of a cell.
    double
    worst_descendant(const UnitCell     &unit,
                     const Tensor<2, 3> &axes,
                     const unsigned int  generations)
    {
      double worst = unit.scaled_jacobian(transpose(axes));
      for (unsigned int c = 0; generations > 0 && c < unit.children.size(); ++c)
        worst =
          std::min(worst,
                   worst_descendant(unit,
                                    axes * unit.children[c].placement.axes,
                                    generations - 1));
      return worst;
    }
  } // namespace

  TEST(Simplex, HasTheShapeFunctionsOfDealII)
  {
    compare_with_deal_ii<2>();
    compare_with_deal_ii<3>();
  }

  TEST(Simplex, RefinementDoesNotFlattenTetrahedra)
  {
    const UnitCell &unit = UnitCell::simplex(3);
    EXPECT_NEAR(worst_descendant(unit, unit.to_regular, 0), 1, 1e-12);
    EXPECT_GT(worst_descendant(unit, unit.to_regular, 1), 0.7);
    EXPECT_NEAR(worst_descendant(unit, unit.to_regular, 5),
                worst_descendant(unit, unit.to_regular, 1),
                1e-12);
  }
} // namespace monofsi
