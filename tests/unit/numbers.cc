// What someone who adds a term to the weak form relies on.

#include <monofsi/discretization/cell_matrix.h>
#include <monofsi/discretization/cell_values.h>

#include <gtest/gtest.h>

#include "channel.h"

namespace monofsi
{
  namespace
  {
    /// Uses each function, on numbers from 0.1 to 0.9.
    template <typename Number>
    Number
    term(const Number &x)
    {
      Tensor<1, 2, Number> v;
      v[0]       = x;
      v[1]       = 2. * x * x;
      Number sum = v.norm() + outer_product(v, v).norm();
      sum += exp(x) + log(x) + log10(x) + sqrt(x) + cbrt(x) + pow(x, 1.5) +
             pow(2., x) + pow(x, x);
      sum += sin(x) + cos(x) + tan(x) + asin(x) + 2. * acos(x) + atan(x) +
             atan2(x, 0.3);
      sum += sinh(x) + cosh(x) + tanh(x) + abs(x - 0.45) + 2. * min(x, 0.35) +
             3. * max(x, 0.55);
      return sum +
             if_then_else<Number>(x > 0.25 && !(x >= 0.65), 5. * x * x, 1.);
    }
  } // namespace

  TEST(Numbers, APackComputesLikeItsLanes)
  {
    for (const double shift : {0., 0.3, 0.6})
      {
        DualPack x(0.);
        x.fastAccessDx(0) = 1;
        for (unsigned int l = 0; l < Pack::size; ++l)
          set_lane(x.val(), l, 0.11 + shift + 0.025 * l);

        const Pack     plain      = term(x.val());
        const DualPack with_slope = term(x);
        for (unsigned int l = 0; l < Pack::size; ++l)
          {
            const double at = lane(x.val(), l), h = 1e-6;
            EXPECT_NEAR(lane(plain, l), term(at), 1e-13);
            EXPECT_NEAR(lane(with_slope.val(), l), term(at), 1e-13);
            EXPECT_NEAR(lane(with_slope.dx(0), l),
                        (term(at + h) - term(at - h)) / (2 * h),
                        1e-7);
          }
      }
  }

  TEST(Numbers, TheLengthOfAVectorHasASlopeAtRest)
  {
    Tensor<1, 3, DualPack> u;
    u[0].fastAccessDx(0) = 1;
    EXPECT_EQ(lane(u.norm().dx(0), 0), 0);
  }

  TEST(WeakForm, APointKnowsItsPosition)
  {
    const Channel<2> channel("");
    const Level<2>  &level = channel.discretization[0].level;
    VolumeData<2>    volume_data(level);
    volume_data.update(channel.discretization[0].iterate());

    CellValues<2, double> values(level);
    for (unsigned int cell = 0; cell < level.cells.size(); ++cell)
      {
        values.reinit(cell);
        for (unsigned int q = 0; q < values.n_points; ++q)
          EXPECT_LT(distance(values.data(q, volume_data).position,
                             channel.mesh.position(
                               cell, level.unit.quadrature[q].position)),
                    1e-14);
      }
  }

  /// Each derivative at a point either reaches the cell's matrix or is refused.
  TEST(WeakForm, NoCouplingIsDroppedInSilence)
  {
    using Point          = PointJacobian<2>;
    const UnitCell &unit = UnitCell::cube(2);
    double          pressure_shapes[max_nodes<2>][3];
    std::fill_n(pressure_shapes[0], 3 * max_nodes<2>, 1.);

    for (const bool solid : {false, true})
      for (unsigned int row = solid ? Point::index(velocity_of<2>(0), 0) : 0;
           row <= Point::index(pressure_component<2>, 0);
           ++row)
        for (unsigned int column = 0; column < Point::size; ++column)
          {
            std::vector<Point> points(max_nodes<2>, Point{});
            points[0].entries[row][column] = 1;
            try
              {
                check_couplings(points[0], solid);
              }
            catch (const std::logic_error &)
              {
                continue;
              }

            CellMatrix<2> matrix{};
            contract<2>(unit, points.data(), pressure_shapes, solid, 1, matrix);

            // LevelMatrix has no place for this block of a fluid.
            if (!solid)
              std::fill_n(matrix.volume_p[0], 9, 0.);
            const auto *entries = reinterpret_cast<const double *>(&matrix);
            EXPECT_TRUE(std::any_of(entries,
                                    entries + sizeof(matrix) / sizeof(double),
                                    [](double x) { return x != 0; }))
              << row << ", " << column;
          }
  }
} // namespace monofsi
