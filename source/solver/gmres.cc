#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/solver/gmres.h>

#include <Eigen/QR>

namespace monofsi
{
  namespace
  {
    Eigen::Map<const Eigen::ArrayXd>
    owned(const Vector &v)
    {
      return {v.begin(), v.end() - v.begin()};
    }
  } // namespace

  Gmres::Gmres(const unsigned int restart)
    : restart(restart)
    , basis(restart + 1)
  {}

  std::vector<double>
  Gmres::inner_products(const unsigned int last) const
  {
    const auto w = Eigen::ArrayXd::Map(weights.data(), owned(basis[0]).size());
    std::vector<double> products(last + 1);
    for (unsigned int i = 0; i <= last; ++i)
      products[i] = (w * owned(basis[i]) * owned(basis[last])).sum();
    parallel::sum(products);
    return products;
  }

  Gmres::Result
  Gmres::solve(const Operator    &B,
               Vector            &x,
               Vector            &z,
               const double       reduction,
               const double       floor,
               const unsigned int max_iterations)
  {
    const Timer timer("gmres");
    x        = 0;
    basis[0] = z;

    Result result;
    result.initial_norm = result.final_norm = std::sqrt(inner_products(0)[0]);
    const auto goes_on                      = [&] {
      return result.final_norm >
               std::max(floor, reduction * result.initial_norm) &&
             std::isfinite(result.final_norm) &&
             result.iterations < max_iterations;
    };

    while (goes_on())
      {
        // B basis[0..k) = basis[0..k] H, and the residual is basis[0..k] r.
        const double    beta = result.final_norm;
        Eigen::MatrixXd H    = Eigen::MatrixXd::Zero(restart + 1, restart);
        Eigen::VectorXd y, r;
        basis[0].equ(1 / beta, z);

        for (int k = 1; k <= static_cast<int>(restart) && goes_on(); ++k)
          {
            basis[k].reinit(z, true);
            B(basis[k], basis[k - 1]);
            ++result.iterations;

            // Classical Gram-Schmidt needs only one sum over the ranks, and
            // Pythagoras's theorem gives the length that remains. If very
            // little remains, rounding has spoilt both, and we orthogonalise
            // again.
            double length = 0;
            for (bool again = true; again;)
              {
                const std::vector<double> h = inner_products(k);
                length                      = h[k];
                for (int i = 0; i < k; ++i)
                  {
                    basis[k].add(-h[i], basis[i]);
                    H(i, k - 1) += h[i];
                    length -= h[i] * h[i];
                  }
                again = length < 1e-4 * h[k];
              }
            H(k, k - 1) = std::sqrt(length);
            if (length > 0)
              basis[k] *= 1 / H(k, k - 1);

            r = beta * Eigen::VectorXd::Unit(k + 1, 0);
            y = H.topLeftCorner(k + 1, k).householderQr().solve(r);
            r -= H.topLeftCorner(k + 1, k) * y;
            result.final_norm = r.norm();
          }
        if (!std::isfinite(result.final_norm))
          break;

        z.equ(r[0], basis[0]);
        for (int i = 0; i < y.size(); ++i)
          {
            x.add(y[i], basis[i]);
            z.add(r[i + 1], basis[i + 1]);
          }
        result.solution_norm = std::hypot(result.solution_norm, y.norm());
      }
    return result;
  }
} // namespace monofsi
