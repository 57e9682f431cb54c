#include <monofsi/mesh/jacobian_bound.h>

#include <Eigen/LU>

#include <map>

namespace monofsi
{
  namespace
  {
    /// Each subdivision makes the bounds about four times as tight. After so
    /// many, a Jacobian of uncertain sign is within 1e-7 of its range from
    /// zero.
    constexpr unsigned int most_subdivisions = 12;

    /// A Jacobian that is nearly zero along a whole surface would need millions
    /// of parts. The search gives up on such a cell after so many.
    constexpr unsigned int most_parts = 20000;

    /// The Bernstein polynomials of one degree on a unit cell. On a square or
    /// cube the degree is that in each coordinate, and on a simplex it is the
    /// total degree.
    class BernsteinBasis
    {
    public:
      BernsteinBasis(const UnitCell &unit, const unsigned int degree)
        : unit(unit)
        , degree(degree)
      {
        for (unsigned int k = 0; k <= (unit.dim == 3 ? degree : 0); ++k)
          for (unsigned int j = 0; j <= degree; ++j)
            for (unsigned int i = 0; i <= degree; ++i)
              if (unit.has_axes() || i + j + k <= degree)
                {
                  exponents.push_back({i, j, k});
                  points.emplace_back(Vector3(i, j, k) / (1. * degree));
                }
        from_values = values_at(points).inverse();
      }

      /// Entry (p, i) is polynomial i at point p.
      Eigen::MatrixXd
      values_at(const std::vector<Vector3> &places) const
      {
        Eigen::MatrixXd values(places.size(), exponents.size());
        for (Eigen::Index p = 0; p < values.rows(); ++p)
          for (Eigen::Index i = 0; i < values.cols(); ++i)
            values(p, i) = value(exponents[i], places[p]);
        return values;
      }

      /// An even lattice with one point for each polynomial.
      std::vector<Vector3> points;

      /// Turns a polynomial's values at those points into its coefficients.
      Eigen::MatrixXd from_values;

    private:
      using Exponents = std::array<unsigned int, 3>;

      /// x^n / n!
      static double
      power_term(const double x, const unsigned int n)
      {
        double term = 1;
        for (unsigned int k = 1; k <= n; ++k)
          term *= x / k;
        return term;
      }

      double
      value(const Exponents &n, const Vector3 &x) const
      {
        const double factorial = 1 / power_term(1, degree);
        double       product   = 1;
        for (unsigned int k = 0; k < unit.dim; ++k)
          {
            product *= power_term(x[k], n[k]);
            if (unit.has_axes())
              product *= factorial * power_term(1 - x[k], degree - n[k]);
          }
        if (!unit.has_axes())
          product *= factorial * power_term(1 - x[0] - x[1] - x[2],
                                            degree - n[0] - n[1] - n[2]);
        return product;
      }

      const UnitCell        &unit;
      const unsigned int     degree;
      std::vector<Exponents> exponents;
    };
  } // namespace

  /// Bounds the Jacobian on a cell, then on its children, and so on.
  struct JacobianBound::Subdivision
  {
    /// The Jacobian is a product of dim derivatives of the map. On a square or
    /// cube the map has degree 2 in each coordinate. On a simplex its bubble
    /// has the total degree dim + 1.
    explicit Subdivision(const UnitCell &unit)
      : basis(unit, unit.has_axes() ? 2 * unit.dim - 1 : unit.dim * unit.dim)
    {
      for (const Vector3 &x : basis.points)
        slopes.push_back(unit.slopes_at(x));
      for (const UnitCell::Child &child : unit.children)
        {
          std::vector<Vector3> points = basis.points;
          for (Vector3 &x : points)
            x = child.placement(x);
          values_on_child.push_back(basis.values_at(points));
        }
    }

    /// Whether the polynomial with these @p values on the lattice is positive
    /// on the whole cell.
    bool
    is_positive(const Eigen::VectorXd &values) const
    {
      std::vector<std::pair<Eigen::VectorXd, unsigned int>> parts = {
        {values, 0}};
      for (unsigned int n_parts = 0; !parts.empty(); ++n_parts)
        {
          const auto [part_values, depth] = std::move(parts.back());
          parts.pop_back();
          if (!(part_values.array() > 0).all())
            return false;

          const Eigen::VectorXd coefficients = basis.from_values * part_values;
          if (coefficients.minCoeff() > 0)
            continue;
          if (depth == most_subdivisions || n_parts > most_parts)
            return false;
          for (const Eigen::MatrixXd &matrix : values_on_child)
            parts.emplace_back(matrix * coefficients, depth + 1);
        }
      return true;
    }

    const BernsteinBasis basis;

    /// The shape functions' derivatives at each point of the lattice.
    std::vector<UnitCell::Slopes> slopes;

    /// For each child: turns coefficients into values on the child's lattice.
    std::vector<Eigen::MatrixXd> values_on_child;
  };

  const JacobianBound &
  JacobianBound::on(const UnitCell &unit)
  {
    static std::map<const UnitCell *, JacobianBound> bounds;
    return bounds.try_emplace(&unit, unit).first->second;
  }

  JacobianBound::JacobianBound(const UnitCell &unit)
    : unit(unit)
  {
    const BernsteinBasis basis(unit, unit.has_axes() ? 2 : unit.dim);
    const auto           n_points = static_cast<int>(basis.points.size());
    tangent_coefficients.resize(n_points);
    for (unsigned int k = 0; k < unit.dim; ++k)
      for (unsigned int node = 0; node < unit.nodes.size(); ++node)
        {
          Eigen::VectorXd slopes(n_points);
          for (int p = 0; p < n_points; ++p)
            slopes[p] = unit.shapes(basis.points[p]).gradients[node][k];
          const Eigen::VectorXd weights = basis.from_values * slopes;
          for (int p = 0; p < n_points; ++p)
            if (std::abs(weights[p]) > 1e-10)
              tangent_coefficients[p][k].terms.push_back({node, weights[p]});
        }
  }

  JacobianBound::~JacobianBound() = default;

  template <int dim>
  bool
  JacobianBound::is_folded(const Tensor<1, dim> *nodes) const
  {
    Assert(dim == unit.dim, dealii::ExcDimensionMismatch(dim, unit.dim));

    // Positions relative to the centre keep their digits far from the origin.
    PerNode<dim, Tensor<1, dim>> relative;
    for (unsigned int i = 0; i < unit.nodes.size(); ++i)
      relative.push_back(nodes[i] - nodes[unit.center]);
    if (quick_margin(relative.data()) > 0)
      return false;

    if (!subdivision)
      subdivision = std::make_unique<Subdivision>(unit);
    Eigen::VectorXd jacobians(subdivision->slopes.size());
    for (Eigen::Index p = 0; p < jacobians.size(); ++p)
      jacobians[p] =
        determinant(tangents_at(subdivision->slopes[p], relative.data()));
    return !subdivision->is_positive(jacobians);
  }

  template bool
  JacobianBound::is_folded(const Tensor<1, 2> *) const;
  template bool
  JacobianBound::is_folded(const Tensor<1, 3> *) const;
} // namespace monofsi
