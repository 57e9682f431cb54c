#pragma once

#include <monofsi/discretization/level.h>

#include <functional>

namespace monofsi
{
  /// Restarted GMRES for a left-preconditioned system B x = z, where B is
  /// close to the identity. The residual z - B x is then close to the error,
  /// in the units of the unknowns, which no scaling of the equations can spoil.
  ///
  /// deal.II's SolverGMRES would not do: it has no weighted inner product, and
  /// does not hand back the last residual, which is worth a whole iteration.
  class Gmres
  {
  public:
    using Operator = std::function<void(Vector &, const Vector &)>;

    struct Result
    {
      unsigned int iterations   = 0;
      double       initial_norm = 0, final_norm = 0, solution_norm = 0;
    };

    explicit Gmres(unsigned int restart);

    /// Starts from x = 0, and stops when the norm is below @p reduction times
    /// its first value, below @p floor, or not finite. Leaves the residual in
    /// @p z.
    Result
    solve(const Operator &B,
          Vector         &x,
          Vector         &z,
          double          reduction,
          double          floor,
          unsigned int    max_iterations);

    /// Of the inner product, by owned entry.
    std::vector<double> weights;

  private:
    /// Of basis vector @p last with itself and all before it.
    std::vector<double>
    inner_products(unsigned int last) const;

    const unsigned int  restart;
    std::vector<Vector> basis;
  };
} // namespace monofsi
