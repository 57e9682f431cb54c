// The element on triangles and tetrahedra. Its shape functions are no products
// along axes, so each sum is a product with a small dense table.

#include <monofsi/discretization/element.h>

#include <Eigen/Dense>

namespace monofsi
{
  namespace
  {
    template <int dim>
    class SimplexElement final : public Element<dim>
    {
    public:
      SimplexElement()
      {
        const UnitCell &unit = UnitCell::simplex(dim);
        AssertThrow(unit.nodes.size() == n_nodes &&
                      unit.quadrature.size() == n_points,
                    dealii::ExcMessage(
                      "The unit simplex has other sizes than its element."));

        Eigen::Matrix<double, n_points, dim + 1> linear;
        Eigen::Matrix<double, n_points, 1>       weights;
        for (unsigned int q = 0; q < n_points; ++q)
          {
            const auto &[x, weight, shapes] = unit.quadrature[q];
            for (unsigned int a = 0; a <= dim; ++a)
              {
                for (unsigned int i = 0; i < n_nodes; ++i)
                  by_node[i][a][q] = by_point[a][q][i] =
                    a == 0 ? shapes.values[i] : shapes.gradients[i][a - 1];
                linear(q, a) = a == 0 ? 1 : x[a - 1];
              }
            weights[q] = weight;
          }
        const auto weighted =
          (linear.transpose() * weights.asDiagonal()).eval();
        linear_fit = (weighted * linear).inverse() * weighted;
      }

      void
      interpolate(Samples<dim, double> *fields,
                  const unsigned int    count) const override
      {
        for (auto *field = fields; field != fields + count; ++field)
          {
            double sums[dim + 1][n_points] = {};
            for (unsigned int i = 0; i < n_nodes; ++i)
              for (unsigned int a = 0; a <= dim; ++a)
                for (unsigned int q = 0; q < n_points; ++q)
                  sums[a][q] += by_node[i][a][q] * (*field)[0][i];
            for (unsigned int a = 0; a <= dim; ++a)
              std::copy_n(sums[a], n_points, (*field)[a]);
          }
      }

      void
      interpolate(Samples<dim, Pack> *fields,
                  const unsigned int  count) const override
      {
        for (auto *field = fields; field != fields + count; ++field)
          {
            Pack nodal[n_nodes];
            std::copy_n((*field)[0], n_nodes, nodal);
            for (unsigned int q = 0; q < n_points; ++q)
              {
                Pack sums[dim + 1] = {};
#pragma GCC unroll 15
                for (unsigned int i = 0; i < n_nodes; ++i)
                  for (unsigned int a = 0; a <= dim; ++a)
                    sums[a] += by_point[a][q][i] * nodal[i];
                for (unsigned int a = 0; a <= dim; ++a)
                  (*field)[a][q] = sums[a];
              }
          }
      }

      void
      integrate(Samples<dim, Pack> *fields,
                const unsigned int  count) const override
      {
        for (auto *field = fields; field != fields + count; ++field)
          test([&](unsigned int a, unsigned int q) { return (*field)[a][q]; },
               [&](unsigned int i, const Pack &sum) { (*field)[0][i] = sum; });
      }

      /// The polynomial is the linear one that fits best, which is exact for a
      /// quadratic solution.
      void
      add_slopes(const unsigned int axis,
                 const Pack        *values,
                 Pack              *slopes) const override
      {
        Pack slope = 0.;
        for (unsigned int q = 0; q < n_points; ++q)
          slope += linear_fit(axis + 1, q) * values[q];
        for (unsigned int q = 0; q < n_points; ++q)
          slopes[q] += slope;
      }

      void
      contract(const Factors<dim> &factors,
               double             *result,
               const unsigned int  stride) const override
      {
        for (unsigned int j = 0; j < n_nodes; ++j)
          test(
            [&](const unsigned int a, const unsigned int q) {
              Pack sum = by_node[j][0][q] * factors[a][0][q];
              for (unsigned int b = 1; b <= dim; ++b)
                sum += by_node[j][b][q] * factors[a][b][q];
              return sum;
            },
            [&](const unsigned int i, const Pack &sum) {
              sum.store(result + (i * max_nodes<dim> + j) * stride);
            });
      }

    private:
      static constexpr unsigned int n_nodes  = dim == 2 ? 7 : 15,
                                    n_points = dim == 2 ? 7 : 24;

      /// Calls `store(node, sum)` with the sum of each shape function's
      /// derivatives times `factor(derivative, point)`.
      template <typename Factor, typename Store>
      [[gnu::always_inline]] void
      test(const Factor &factor, const Store &store) const
      {
        Pack sums[n_nodes] = {};
        for (unsigned int a = 0; a <= dim; ++a)
          for (unsigned int q = 0; q < n_points; ++q)
            {
              const Pack value = factor(a, q);
#pragma GCC unroll 15
              for (unsigned int i = 0; i < n_nodes; ++i)
                sums[i] += by_point[a][q][i] * value;
            }
#pragma GCC unroll 15
        for (unsigned int i = 0; i < n_nodes; ++i)
          store(i, sums[i]);
      }

      /// The shape functions and their derivatives, counted as in Samples, in
      /// two orders.
      double by_point[dim + 1][n_points][n_nodes],
        by_node[n_nodes][dim + 1][n_points];

      /// From values at the points to the constant and the slopes of a linear
      /// function.
      Eigen::Matrix<double, dim + 1, n_points> linear_fit;
    };
  } // namespace

  template <int dim>
  const Element<dim> &
  simplex_element()
  {
    static const SimplexElement<dim> element;
    return element;
  }

  template const Element<2> &
  simplex_element();
  template const Element<3> &
  simplex_element();
} // namespace monofsi
