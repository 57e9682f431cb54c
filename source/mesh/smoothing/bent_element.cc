#include <monofsi/mesh/division.h>
#include <monofsi/mesh/jacobian_bound.h>
#include <monofsi/mesh/smoothing/bent_element.h>

#include <map>

namespace monofsi
{
  /// The gradients of a shape's functions at the sample points.
  struct BentElement::Lattice
  {
    static const Lattice &
    of(const ElementShape &shape)
    {
      static std::map<ElementShape::Kind, Lattice> lattices;
      return lattices.try_emplace(shape.kind, shape).first->second;
    }

    explicit Lattice(const ElementShape &shape)
    {
      Assert(shape.kind != ElementShape::pyramid, dealii::ExcNotImplemented());

      // The first so many coordinates span a simplex.
      const unsigned int n_simplex_axes = shape.kind == ElementShape::prism ?
                                            2 :
                                          shape.unit->has_axes() ? 0 :
                                                                   shape.dim;

      // As many intervals as the check of a file's cells has.
      constexpr unsigned int n = 4;
      for (unsigned int k = 0; k <= (shape.dim == 3 ? n : 0); ++k)
        for (unsigned int j = 0; j <= n; ++j)
          for (unsigned int i = 0; i <= n; ++i)
            if (n_simplex_axes == 0 ||
                i + j + (n_simplex_axes == 3 ? k : 0) <= n)
              add_point(shape, Vector3(i, j, k) / (1. * n));
    }

    void
    add_point(const ElementShape &shape, const Vector3 &x)
    {
      // An element is quadratic along each axis, so central differences are
      // exact. They serve for prisms too, which have no unit cell.
      const auto gradient = [&](const ElementShape::Nodes &field) {
        Vector3 result;
        for (unsigned int k = 0; k < shape.dim; ++k)
          result[k] = shape.position(field, x + Vector3::axis(k) / 2)[0] -
                      shape.position(field, x - Vector3::axis(k) / 2)[0];
        return result;
      };

      std::vector<Vector3> &of_nodes = node_gradients.emplace_back();
      for (unsigned int i = 0; i < shape.parts.size(); ++i)
        {
          ElementShape::Nodes field;
          field[i] = Vector3::axis(0);
          of_nodes.push_back(gradient(field));
        }

      std::vector<Vector3> &of_edges = edge_gradients.emplace_back();
      for (const auto &edge : shape.edges)
        of_edges.push_back(
          gradient(shape.bend([&](unsigned int v, unsigned int w) {
            return std::pair(v, w) == edge ? Vector3::axis(0) : Vector3();
          })));
    }

    /// By point, and then by node or edge. An edge's function is the motion of
    /// the element when that edge bulges by one.
    std::vector<std::vector<Vector3>> node_gradients, edge_gradients;
  };

  BentElement::BentElement(const ElementShape        &shape,
                           const ElementShape::Nodes &nodes,
                           const ElementShape::Nodes &shifts)
    : shape(shape)
    , lattice(Lattice::of(shape))
  {
    for (unsigned int i = 0; i < shape.parts.size(); ++i)
      moved[i] = nodes[i] + shifts[i];

    samples.reserve(lattice.node_gradients.size());
    for (const std::vector<Vector3> &gradients : lattice.node_gradients)
      {
        // Row k is the tangent along axis k.
        Tensor<2, 3> before, after;
        if (shape.dim == 2)
          before[2][2] = after[2][2] = 1;
        for (unsigned int i = 0; i < shape.parts.size(); ++i)
          {
            before += outer_product(gradients[i], nodes[i]);
            after += outer_product(gradients[i], moved[i]);
          }

        const double jacobian = determinant(before);
        Sample      &sample   = samples.emplace_back();
        sample.ratio          = determinant(after) / jacobian;
        for (unsigned int k = 0; k < 3; ++k)
          sample.scaled_cofactors[k] =
            cross_product_3d(after[(k + 1) % 3], after[(k + 2) % 3]) / jacobian;
      }
  }

  double
  BentElement::least_ratio() const
  {
    double least = std::numeric_limits<double>::max();
    for (const Sample &sample : samples)
      least = std::min(least, sample.ratio);
    return least;
  }

  Vector3
  BentElement::ratio_gradient(const unsigned int s,
                              const unsigned int edge) const
  {
    return lattice.edge_gradients[s][edge] * samples[s].scaled_cofactors;
  }

  bool
  BentElement::is_folded() const
  {
    const auto folds = [&](const UnitCell &unit, ElementShape::Nodes nodes) {
      // JacobianBound asks for a positive Jacobian, but the file's elements may
      // have either orientation. We mirror those with a negative one.
      Tensor<2, 3> tangents;
      for (unsigned int k = 0; k < 3; ++k)
        tangents[k] = k < unit.dim ?
                        unit.slopes_at_center[k].apply(
                          [&](unsigned int i) { return nodes[i]; }) :
                        Vector3::axis(k);
      const double sign = determinant(tangents) < 0 ? -1 : 1;

      PerNode<2, Tensor<1, 2>> in_plane;
      PerNode<3, Tensor<1, 3>> in_space;
      for (unsigned int i = 0; i < unit.nodes.size(); ++i)
        {
          nodes[i][0] *= sign;
          if (unit.dim == 2)
            in_plane.push_back(to_tensor<2>(nodes[i]));
          else
            in_space.push_back(nodes[i]);
        }
      const JacobianBound &bound = JacobianBound::on(unit);
      return unit.dim == 2 ? bound.is_folded(in_plane.data()) :
                             bound.is_folded(in_space.data());
    };
    if (shape.unit != nullptr)
      return folds(*shape.unit, moved);

    // The hexahedra into which a prism is split have its shape.
    const std::vector<Piece> pieces =
      split_into_cubes({&shape, {}, moved, {}},
                       [](ElementShape::VertexSet) { return 0U; });
    return std::any_of(pieces.begin(), pieces.end(), [&](const Piece &piece) {
      return folds(*piece.shape->unit, piece.nodes);
    });
  }
} // namespace monofsi
