#include <monofsi/mesh/unit_cell.h>

#include <deal.II/base/quadrature_lib.h>

#include <bitset>
#include <numeric>

namespace monofsi
{
  namespace
  {
    /// The family of triangles and tetrahedra. The shape functions are the
    /// quadratic polynomials, with one *bubble* for each triangle and one for
    /// the tetrahedron. The bubbles let the velocity answer a pressure that
    /// jumps between cells, as the middle nodes of a square or cube do.
    ///
    /// Each part of the cell has one product of barycentric coordinates: those
    /// of its vertices. These products span the space.
    template <unsigned int n_axes>
    class UnitSimplex final : public UnitCell
    {
    public:
      explicit UnitSimplex(const UnitCell *face_cell)
      {
        Description description{};
        description.dim       = n_axes;
        description.face_cell = face_cell;
        describe_parts(description);
        describe_points(description);
        combine_products(description.nodes);

        // These are the quadratic shape functions in the middle of the part, so
        // a node that a file leaves out adds no bubble.
        description.blend_weight = [](const unsigned int n,
                                      const unsigned int n_rim) {
          if (n == 2)
            return 0.5;
          return (n_rim == 1 ? 2. - n : n_rim == 2 ? 4. : 0.) / (n * n);
        };
        description.share = [](const unsigned int n) { return 1. * n * n; };

        // A large mesh has 3 nodes for each triangle and 4.7 for each
        // tetrahedron.
        const double edge = n_axes == 2 ? 1.32 : 1.71;
        description.to_regular =
          edge * transpose(Tensor<2, 3>(
                   {{1, 0, 0},
                    {0.5, std::sqrt(0.75), 0},
                    {0.5, std::sqrt(1 / 12.), std::sqrt(2 / 3.)}}));
        set_up(description);
      }

      Shapes
      shapes(const Vector3 &x) const override
      {
        const auto product = products(x);
        Shapes     result{};
        for (unsigned int i = 0; i < n_nodes; ++i)
          for (const auto &[set, factor] : combinations[i].terms)
            {
              result.values[i] += factor * product[set];
              for (unsigned int k = 0; k < n_axes; ++k)
                {
                  const auto slope = [&, set = set](const VertexSet vertex) {
                    return (set & vertex) == 0 ? 0 : product[set ^ vertex];
                  };
                  result.gradients[i][k] +=
                    factor * (slope(2U << k) - slope(1));
                }
            }
        return result;
      }

      std::array<double, max_nodes<3>>
      values(const Vector3 &x) const override
      {
        const auto                       product = products(x);
        std::array<double, max_nodes<3>> result{};
        for (unsigned int i = 0; i < n_nodes; ++i)
          result[i] = combinations[i].apply(
            [&](const VertexSet set) { return product[set]; });
        return result;
      }

      Vector3
      clamp(const Vector3 &x, const double margin) const override
      {
        // Raises the barycentric coordinates that are too low, at the cost of
        // the others.
        std::array<double, n_vertices> above = barycentric(x);
        for (double &value : above)
          value = std::max(value + margin, 0.);
        const double scale = (1 + n_vertices * margin) /
                             std::accumulate(above.begin(), above.end(), 0.);
        Vector3 result;
        for (unsigned int k = 0; k < n_axes; ++k)
          result[k] = scale * above[k + 1] - margin;
        return result;
      }

      double
      scaled_jacobian(const Tensor<2, 3> &t) const override
      {
        const auto corner = [&](const unsigned int v) {
          return v == 0 ? Tensor<1, 3>() : t[v - 1];
        };
        double longest = 0;
        for (unsigned int v = 0; v < n_vertices; ++v)
          {
            double squares = 1;
            for (unsigned int w = 0; w < n_vertices; ++w)
              squares *= v == w ? 1 : (corner(v) - corner(w)).norm_square();
            longest = std::max(longest, squares);
          }
        constexpr double square_of_best = n_axes == 2 ? 0.75 : 0.5;
        return longest > 0 ?
                 determinant(t) / std::sqrt(square_of_best * longest) :
                 0;
      }

    private:
      static constexpr unsigned int n_vertices = n_axes + 1,
                                    n_nodes    = (1U << n_vertices) - 1;

      static unsigned int
      size_of(const VertexSet set)
      {
        return std::bitset<n_vertices>(set).count();
      }

      static std::array<double, n_vertices>
      barycentric(const Vector3 &x)
      {
        std::array<double, n_vertices> result = {1};
        for (unsigned int k = 0; k < n_axes; ++k)
          result[0] -= result[k + 1] = x[k];
        return result;
      }

      /// For each set of vertices, the product of their barycentric
      /// coordinates.
      static std::array<double, n_nodes + 1>
      products(const Vector3 &x)
      {
        const auto                      coordinates = barycentric(x);
        std::array<double, n_nodes + 1> result      = {1};
        for (unsigned int v = 0; v < n_vertices; ++v)
          for (VertexSet set = 0; set < 1U << v; ++set)
            result[set | 1U << v] = result[set] * coordinates[v];
        return result;
      }

      /// A part's product vanishes at all nodes but its own and those of the
      /// larger parts that hold it. So we go from the largest part down, and
      /// subtract the finished functions of the larger ones.
      void
      combine_products(const std::vector<VertexSet> &sets)
      {
        std::array<std::array<double, n_nodes + 1>, n_nodes> factors{};
        for (unsigned int i = n_nodes; i-- > 0;)
          {
            const double n      = size_of(sets[i]);
            factors[i][sets[i]] = std::pow(n, n);
            for (unsigned int j = i + 1; j < n_nodes; ++j)
              if ((sets[j] & sets[i]) == sets[i])
                for (const VertexSet set : sets)
                  factors[i][set] -=
                    std::pow(n / size_of(sets[j]), n) * factors[j][set];
            for (const VertexSet set : sets)
              if (factors[i][set] != 0)
                combinations[i].terms.push_back({set, factors[i][set]});
          }
      }

      static void
      describe_parts(Description &description)
      {
        std::vector<VertexSet> &sets = description.nodes;
        sets.resize(n_nodes);
        std::iota(sets.begin(), sets.end(), 1);
        std::stable_sort(sets.begin(),
                         sets.end(),
                         [](VertexSet a, VertexSet b) {
                           return size_of(a) < size_of(b);
                         });
        for (unsigned int v = 0; v < n_vertices; ++v)
          {
            description.vertices.push_back(v == 0 ? Vector3() :
                                                    Vector3::axis(v - 1));
            description.faces.push_back(n_nodes ^ 1U << v);
            description.mirror.push_back(v < 2 ? 1 - v : v);
          }

        // The edges have the nodes 01, 02, 12, 03, 13, 23. Inside a tetrahedron
        // the children meet on the line from 02 to 13. Their vertices are in an
        // order that leaves only three shapes, however often they are divided
        // again.
        using Children = decltype(description.children);
        description.children =
          n_axes == 2 ? Children{{0, 3, 4}, {3, 1, 5}, {4, 5, 2}, {5, 4, 3}} :
                        Children{{0, 4, 5, 7},
                                 {4, 1, 6, 8},
                                 {5, 6, 2, 9},
                                 {7, 8, 9, 3},
                                 {4, 5, 7, 8},
                                 {6, 5, 4, 8},
                                 {5, 7, 8, 9},
                                 {8, 6, 5, 9}};
      }

      static void
      describe_points(Description &description)
      {
        // Exact up to degree 5 on 7 points, or degree 6 on 24: twice the degree
        // of the last bubble's gradient.
        const dealii::QWitherdenVincentSimplex<n_axes> rule(3, n_axes == 2);
        for (unsigned int q = 0; q < rule.size(); ++q)
          description.quadrature.emplace_back(Tensor<1, n_axes>(rule.point(q)),
                                              rule.weight(q));

        constexpr unsigned int n = 4;
        for (unsigned int k = 0; k <= (n_axes == 3 ? n : 0); ++k)
          for (unsigned int j = 0; j + k <= n; ++j)
            for (unsigned int i = 0; i + j + k <= n; ++i)
              description.samples.emplace_back(Vector3(i, j, k) / (1. * n));
      }

      /// For each node, its shape function as a sum of products.
      std::array<Stencil, n_nodes> combinations;
    };
  } // namespace

  const UnitCell &
  UnitCell::simplex(const unsigned int dim)
  {
    if (dim < 2)
      return cube(dim);
    static const UnitSimplex<2> triangle(&cube(1));
    if (dim == 2)
      return triangle;
    static const UnitSimplex<3> tetrahedron(&triangle);
    return tetrahedron;
  }
} // namespace monofsi
