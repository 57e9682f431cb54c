#include <monofsi/mesh/jacobian_bound.h>

#include <gtest/gtest.h>

#include <random>

namespace monofsi
{
  namespace
  {
    template <int dim>
    using CellNodes = PerNode<dim, Tensor<1, dim>>;

    template <int dim>
    CellNodes<dim>
    mapped_nodes(const UnitCell                        &unit,
                 const std::function<Vector3(Vector3)> &map)
    {
      CellNodes<dim> nodes;
      for (const UnitCell::Node &node : unit.nodes)
        nodes.push_back(to_tensor<dim>(map(node.position)));
      return nodes;
    }

    /// The map (x, y) -> (x + a y (2c - y), y + x (y - c)) is quadratic, so
    /// each unit cell has it exactly. Its Jacobian is 1 + x + 2a (y - c)^2,
    /// which is least on the side x = 0.
    template <int dim>
    void
    check_fold_between_samples(const UnitCell &unit)
    {
      // Stretching y by m in place of 1 makes the least Jacobian m, at y = c.
      constexpr double a = 0.7, c = 0.37;
      for (const double m : {0.1, 1e-5, -1e-5})
        {
          const auto nodes = mapped_nodes<dim>(unit, [&](const Vector3 &p) {
            return Vector3(1e3 + p[0] + a * p[1] * (2 * c - p[1]),
                           m * p[1] + p[0] * (p[1] - c),
                           p[2]);
          });
          EXPECT_EQ(JacobianBound::on(unit).is_folded(nodes.data()), m < 0)
            << m;
          for (const UnitCell::Slopes &slopes : unit.slopes_at_samples)
            EXPECT_GT(determinant(tangents_at(slopes, nodes.data())), 0);
        }
    }

    template <int dim>
    void
    check_random_cells(const UnitCell &unit, const double roughness)
    {
      constexpr int                 n = dim == 2 ? 24 : 8;
      std::vector<UnitCell::Slopes> lattice;
      for (int k = 0; k <= (dim == 3 ? n : 0); ++k)
        for (int j = 0; j <= n; ++j)
          for (int i = 0; i <= n; ++i)
            if (const Vector3 x = Vector3(i, j, k) / (1. * n);
                unit.depth(x) > -1e-9)
              lattice.push_back(unit.slopes_at(x));

      std::mt19937                     random(1);
      std::uniform_real_distribution<> noise(-roughness, roughness);
      unsigned int                     counts[2] = {};
      for (unsigned int trial = 0; trial < 30; ++trial)
        {
          const auto nodes = mapped_nodes<dim>(unit, [&](const Vector3 &p) {
            return Vector3(
              p + Vector3(noise(random), noise(random), noise(random)));
          });
          double     least = 1;
          for (const UnitCell::Slopes &slopes : lattice)
            least =
              std::min(least, determinant(tangents_at(slopes, nodes.data())));

          // The lattice may miss the very bottom.
          if (const bool folded = least < 0; folded || least > 0.05)
            {
              EXPECT_EQ(JacobianBound::on(unit).is_folded(nodes.data()),
                        folded);
              ++counts[folded];
            }
        }
      EXPECT_GT(counts[0], 2U);
      EXPECT_GT(counts[1], 2U);
    }
  } // namespace

  TEST(JacobianBound, FindsAFoldBetweenAllSamples)
  {
    check_fold_between_samples<2>(UnitCell::cube(2));
    check_fold_between_samples<2>(UnitCell::simplex(2));
    check_fold_between_samples<3>(UnitCell::cube(3));
    check_fold_between_samples<3>(UnitCell::simplex(3));
  }

  TEST(JacobianBound, AgreesWithAFineLatticeOnRandomCells)
  {
    check_random_cells<2>(UnitCell::cube(2), 0.17);
    check_random_cells<2>(UnitCell::simplex(2), 0.12);
    check_random_cells<3>(UnitCell::cube(3), 0.13);
    check_random_cells<3>(UnitCell::simplex(3), 0.06);
  }
} // namespace monofsi
