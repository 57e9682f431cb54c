#include <monofsi/base/parallel.h>
#include <monofsi/solver/level_matrix.h>
#include <monofsi/solver/multigrid/galerkin.h>
#include <monofsi/solver/multigrid/smoother.h>

#include "channel.h"

namespace monofsi
{
  namespace
  {
    template <int dim>
    void
    check_galerkin_product(const std::string &changes)
    {
      const unsigned int top = dim == 2 ? 2 : 1;
      const Channel<dim> channel(
        "subsection Solver\n subsection Multigrid\n set Coarse matrices = "
        "Galerkin\n end\n end\n" +
          changes,
        top + 1);
      const Discretization<dim> &discretization = channel.discretization;

      std::vector<std::unique_ptr<LevelMatrix<dim, double>>> matrices;
      for (unsigned int l = 0; l <= top; ++l)
        matrices
          .emplace_back(
            std::make_unique<LevelMatrix<dim, double>>(discretization[l]))
          ->reset(channel.step);
      galerkin_cell_matrices<dim>(discretization,
                                  top,
                                  [&](auto l, auto cell, const auto &matrix) {
                                    matrices[l]->add_cell(cell, matrix);
                                  });

      // The Jacobian is the one without a matrix, and the transfer deal.II's.
      for (unsigned int coarse = 0; coarse < top; ++coarse)
        {
          const Vector v =
            discretization.refine(channel.direction(coarse), coarse, top);
          Vector r = v;
          discretization[top].vmult(r, v);
          for (unsigned int l = top; l > coarse; --l)
            {
              const Vector above = r;
              r.reinit(discretization[l - 1].level.partitioner);
              discretization.restrict_residual(l, r, above);
            }
          EXPECT_LT(channel.difference(coarse,
                                       r,
                                       product(*matrices[coarse],
                                               channel.direction(coarse))),
                    1e-11);
        }
    }

    template <int dim>
    void
    check_levels(const std::string &changes)
    {
      const Channel<dim> channel(changes, 3);
      for (unsigned int l = 1; l < channel.discretization.n_levels(); ++l)
        {
          const Level<dim> &level = channel.discretization[l].level;
          if (!channel.input.refinement.is_local())
            {
              EXPECT_EQ(count_unknowns(channel.mesh, l),
                        level.partitioner->size());
            }

          const Vector coarse = channel.rough(l - 1, 1);
          Vector       fine   = level.make_vector();
          channel.discretization.prolongate(l, fine, coarse);
          EXPECT_LT(channel.difference(
                      l - 1, coarse, channel.discretization.coarsen(l, fine)),
                    1e-13);
        }
    }
  } // namespace

  TEST(Multigrid, CoarseMatrixIsRestrictionJacobianProlongation)
  {
    for (const char *changes :
         {"",
          on_simplices,
          "subsection Solid solid\n set Poisson ratio = 0.3\n end\n"
          "subsection Boundary inlet\n set Type = symmetry\n end\n"
          "subsection Boundary clamp\n set Type = pressure\n set Value = 9\n "
          "end"})
      {
        check_galerkin_product<2>(changes);
        check_galerkin_product<3>(changes);
      }
  }

  TEST(Multigrid, APatchUpdatesTheNodesThatOtherRanksOwn)
  {
    if (parallel::n_ranks() == 1)
      GTEST_SKIP() << "needs several ranks";
    const Channel<2>        channel("", 2);
    const Level<2>         &level = channel.discretization[1].level;
    LevelMatrix<2, float>   matrix(channel.discretization[1]);
    PatchSmoother<2, float> smoother(matrix, channel.input.solver.multigrid);
    matrix.assemble();
    smoother.factorize();

    // Rank 0 has the first turn, and finds no residual in it.
    Vector x = level.make_vector(), b = x;
    for (unsigned int i = 0; parallel::rank() > 0 && i < level.fields.size();
         ++i)
      if (level.fields[i] == Field::fluid_pressure)
        b.local_element(i) = 1;
    smoother.smooth(x, b, 1);

    double on_border = 0;
    for (unsigned int c = level.n_owned_cells; c < level.cells.size(); ++c)
      for (const unsigned int node : level.cells[c].nodes)
        if (level.owns(level.offsets[node]))
          on_border += std::abs(x.local_element(level.offsets[node] + 2));
    EXPECT_GT(parallel::sum(parallel::rank() == 0 ? on_border : 0), 0);
  }

  TEST(Multigrid, CoarseningUndoesProlongation)
  {
    for (const char *changes : {"", on_simplices, refined_in_spots})
      {
        check_levels<2>(changes);
        check_levels<3>(changes);
      }
  }
} // namespace monofsi
