#pragma once

#include <monofsi/mesh/unit_cell.h>

#include <memory>

namespace monofsi
{
  /// The derivatives of a cell's map at one point: row k is the derivative
  /// along axis k of the unit cell. The determinant of this matrix is the
  /// cell's Jacobian at that point.
  template <int dim, typename Number>
  Tensor<2, dim, Number>
  tangents_at(const UnitCell::Slopes       &slopes,
              const Tensor<1, dim, Number> *nodes)
  {
    Tensor<2, dim, Number> tangents;
    for (unsigned int k = 0; k < dim; ++k)
      for (const auto &[node, weight] : slopes[k].terms)
        for (unsigned int i = 0; i < dim; ++i)
          tangents[k][i] += weight * nodes[node][i];
    return tangents;
  }

  /// Decides whether the Jacobian of a curved cell is positive everywhere in
  /// the cell, corners and edges included. If it is not, the cell is *folded*.
  ///
  /// Values at sample points cannot decide that, but Bernstein coefficients
  /// can. The Bernstein polynomials of one degree are nowhere negative and sum
  /// to one, so any polynomial lies between the least and the greatest of its
  /// coefficients in that basis. On a smaller cell the bounds are tighter. See
  /// Johnen, Remacle and Geuzaine, "Geometrical validity of curvilinear finite
  /// elements", J. Comput. Phys. 233 (2013).
  class JacobianBound
  {
  public:
    /// The tables for one family of cells, which are made on first use.
    static const JacobianBound &
    on(const UnitCell &unit);

    explicit JacobianBound(const UnitCell &unit);
    ~JacobianBound();

    /// Whether the cell with these @p nodes is folded. A cell whose Jacobian
    /// cannot be told from zero somewhere counts as folded.
    template <int dim>
    bool
    is_folded(const Tensor<1, dim> *nodes) const;

    /// A quick test that clears almost all cells: if the result is positive,
    /// the cell is not folded. @p Number may be a Pack with one cell in each
    /// lane.
    ///
    /// The matrix T of tangents_at() is, at any point, a weighted mean of its
    /// Bernstein coefficients T_i. Let C be that matrix at the cell's centre.
    /// If the symmetric part of each T_i C^-1 is positive definite, so is that
    /// of T C^-1, and then det T has the sign of det C. The result is the least
    /// of det C and of the leading minors of those symmetric parts.
    template <int dim, typename Number>
    Number
    quick_margin(const Tensor<1, dim, Number> *nodes) const
    {
      using std::min;
      const auto center  = tangents_at(unit.slopes_at_center, nodes);
      const auto inverse = invert(center);
      Number     margin  = 1.;
      for (const UnitCell::Slopes &slopes : tangent_coefficients)
        {
          const Tensor<2, dim, Number> M = tangents_at(slopes, nodes) * inverse,
                                       S = M + transpose(M);
          margin                         = min(margin, S[0][0]);
          margin = min(margin, S[0][0] * S[1][1] - S[0][1] * S[0][1]);
          if constexpr (dim == 3)
            margin = min(margin, determinant(S));
        }

      return min(determinant(center), margin);
    }

  private:
    struct Subdivision;

    const UnitCell &unit;

    /// They give the Bernstein coefficients of the tangents from the nodes.
    std::vector<UnitCell::Slopes> tangent_coefficients;

    /// The tables for the Jacobian itself. They are large, and few runs need
    /// them, so they are made when the first cell fails the quick test.
    mutable std::unique_ptr<const Subdivision> subdivision;
  };
} // namespace monofsi
