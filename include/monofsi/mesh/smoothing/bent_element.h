#pragma once

#include <monofsi/mesh/element_shape.h>

namespace monofsi
{
  /// An element whose nodes smoothing is about to move. Its *Jacobian ratio* at
  /// a point is the Jacobian after that move over the Jacobian before it. The
  /// ratio is sampled on a lattice that includes the element's corners and
  /// edges.
  class BentElement
  {
  public:
    /// The @p shape must not be a pyramid.
    BentElement(const ElementShape        &shape,
                const ElementShape::Nodes &nodes,
                const ElementShape::Nodes &shifts);

    struct Sample
    {
      double ratio;

      /// Turns the gradient of a node's shape function into the derivative of
      /// the ratio by that node's position.
      Tensor<2, 3> scaled_cofactors;
    };

    std::vector<Sample> samples;

    double
    least_ratio() const;

    /// The derivative of the ratio at sample @p s by the bulge of the shape's
    /// edge number @p edge.
    Vector3
    ratio_gradient(unsigned int s, unsigned int edge) const;

    /// Whether the Jacobian fails to be positive anywhere, also between
    /// samples.
    bool
    is_folded() const;

  private:
    struct Lattice;

    const ElementShape &shape;
    const Lattice      &lattice;
    ElementShape::Nodes moved;
  };
} // namespace monofsi
