#include <monofsi/mesh/unit_cell.h>
#include <monofsi/mesh/unit_line.h>

namespace monofsi
{
  namespace
  {
    using line::digit, line::power;

    /// The family of lines, quadrilaterals and hexahedra, with the shape
    /// functions of FE_Q(2).
    template <unsigned int n_axes>
    class UnitCube final : public UnitCell
    {
    public:
      explicit UnitCube(const UnitCell *face_cell)
      {
        Description description{};
        description.dim       = n_axes;
        description.face_cell = face_cell;
        describe_parts(description);
        describe_points(description);

        // Transfinite interpolation: +1/2 for each part of one dimension less,
        // -1/4 for each of two less, and so on. From given edges it makes the
        // serendipity element.
        description.blend_weight = [](const unsigned int n,
                                      const unsigned int n_rim) {
          return (n == 4 * n_rim ? -1. : 1.) * n_rim / n;
        };
        description.share = [](const unsigned int n) { return 1. * n; };
        for (unsigned int k = 0; k < 3; ++k)
          description.to_regular[k][k] = 1;
        set_up(description);
      }

      Shapes
      shapes(const Vector3 &x) const override
      {
        const line::Matrix value = line::lagrange(line::nodes, x, false);
        const line::Matrix slope = line::lagrange(line::nodes, x, true);
        Shapes             result;
#pragma GCC unroll 27
        for (unsigned int i = 0; i < max_nodes<n_axes>; ++i)
          {
            double v[3] = {1, 1, 1}, s[3] = {};
#pragma GCC unroll 3
            for (unsigned int k = 0; k != n_axes; ++k)
              {
                v[k] = value[k][digit(i, k)];
                s[k] = slope[k][digit(i, k)];
              }
            result.values[i]    = v[0] * v[1] * v[2];
            result.gradients[i] = {s[0] * v[1] * v[2],
                                   v[0] * s[1] * v[2],
                                   v[0] * v[1] * s[2]};
          }
        return result;
      }

      std::array<double, max_nodes<3>>
      values(const Vector3 &x) const override
      {
        const line::Matrix value = line::lagrange(line::nodes, x, false);
        std::array<double, max_nodes<3>> result{};
#pragma GCC unroll 27
        for (unsigned int i = 0; i < max_nodes<n_axes>; ++i)
          {
            result[i] = 1;
            for (unsigned int k = 0; k != n_axes; ++k)
              result[i] *= value[k][digit(i, k)];
          }
        return result;
      }

      Vector3
      clamp(const Vector3 &x, const double margin) const override
      {
        Vector3 result;
        for (unsigned int k = 0; k != n_axes; ++k)
          result[k] = std::clamp(x[k], -margin, 1 + margin);
        return result;
      }

      double
      scaled_jacobian(const Tensor<2, 3> &t) const override
      {
        const double lengths = std::sqrt(
          t[0].norm_square() * t[1].norm_square() * t[2].norm_square());
        return lengths > 0 ? determinant(t) / lengths : 0;
      }

    private:
      static constexpr unsigned int n_vertices = 1U << n_axes;

      /// The vertices whose coordinate k is @p side.
      static VertexSet
      vertices_at(const unsigned int k, const unsigned int side)
      {
        VertexSet set = 0;
        for (unsigned int v = 0; v < n_vertices; ++v)
          if (digit(v, k, 2) == side)
            set |= 1U << v;
        return set;
      }

      static void
      describe_parts(Description &description)
      {
        for (unsigned int v = 0; v < n_vertices; ++v)
          {
            description.vertices.emplace_back(digit(v, 0, 2),
                                              digit(v, 1, 2),
                                              digit(v, 2, 2));
            description.mirror.push_back(v ^ 1U);

            // Child v lies at vertex v.
            std::vector<unsigned int> &corners =
              description.children.emplace_back(n_vertices);
            for (unsigned int w = 0; w < n_vertices; ++w)
              for (unsigned int k = 0; k != n_axes; ++k)
                corners[w] += (digit(v, k, 2) + digit(w, k, 2)) * power(3, k);
          }

        for (unsigned int i = 0; i < max_nodes<n_axes>; ++i)
          {
            VertexSet &set =
              description.nodes.emplace_back((1U << n_vertices) - 1);
            for (unsigned int k = 0; k != n_axes; ++k)
              if (digit(i, k) != 1)
                set &= vertices_at(k, digit(i, k) / 2);
          }

        for (unsigned int k = 0; k != n_axes; ++k)
          for (const unsigned int side : {0, 1})
            description.faces.push_back(vertices_at(k, side));
      }

      static void
      describe_points(Description &description)
      {
        for (unsigned int q = 0; q < max_nodes<n_axes>; ++q)
          {
            auto &[x, weight] =
              description.quadrature.emplace_back(Vector3(), 1);
            for (unsigned int k = 0; k != n_axes; ++k)
              {
                x[k] = line::gauss_points[digit(q, k)];
                weight *= line::gauss_weights[digit(q, k)];
              }
          }

        constexpr unsigned int n = 5;
        for (unsigned int s = 0; s < power(n, n_axes); ++s)
          description.samples.emplace_back(
            Vector3(digit(s, 0, n), digit(s, 1, n), digit(s, 2, n)) / (n - 1.));
      }
    };
  } // namespace

  const UnitCell &
  UnitCell::cube(const unsigned int dim)
  {
    static const UnitCube<0>                     point(nullptr);
    static const UnitCube<1>                     segment(&point);
    static const UnitCube<2>                     square(&segment);
    static const UnitCube<3>                     hexahedron(&square);
    static const std::array<const UnitCell *, 4> all = {
      &point, &segment, &square, &hexahedron};
    return *all.at(dim);
  }
} // namespace monofsi
