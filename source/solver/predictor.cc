#include <monofsi/base/pack.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/solver/predictor.h>

#include <Eigen/Cholesky>

namespace monofsi
{
  namespace
  {
    /// The number of changes that are kept. Each takes half the memory of a
    /// vector.
    constexpr Eigen::Index capacity = 32;

    /// A change holds the errors of two states, and a step may enlarge them.
    constexpr double noise_margin = 3;

    double
    dot(const float *a, const float *b, const std::size_t size)
    {
      using Floats    = Simd<float, Pack::size>;
      const auto load = [](const float *from) {
        return __builtin_convertvector(Floats::load(from),
                                       Pack::Register::type);
      };
      Pack sums = 0.;
      for (std::size_t i = 0; i < size; i += Pack::size)
        sums.lanes += load(a + i) * load(b + i);
      double sum = 0;
      for (unsigned int l = 0; l < Pack::size; ++l)
        sum += lane(sums, l);
      return sum;
    }

    /// The @p n factors with which the changes before the one of some @p age
    /// come closest to it.
    Eigen::VectorXd
    fit(const Eigen::MatrixXd &products,
        const Eigen::Index     age,
        const Eigen::Index     n,
        const double           noise)
    {
      Eigen::MatrixXd sum = products.block(age, age, n + 1, n + 1);

      // Large factors would amplify the states' errors, and those of rounding.
      sum.diagonal().array() +=
        std::pow(noise_margin * noise, 2) + 1e-13 * sum(0, 0);
      return sum.bottomRightCorner(n, n).ldlt().solve(sum.col(0).tail(n));
    }

    /// The factors that continue the polynomial through the last @p n changes.
    Eigen::VectorXd
    polynomial(const Eigen::Index n)
    {
      Eigen::VectorXd factors(n);
      double          binomial = -1;
      for (int k = 0; k < n; ++k)
        factors[k] = binomial *= static_cast<double>(k - n) / (k + 1);
      return factors;
    }

    /// The squared error that some @p factors would have made in the latest
    /// step.
    double
    miss(const Eigen::MatrixXd &products, const Eigen::VectorXd &factors)
    {
      Eigen::VectorXd all(factors.size() + 1);
      all << -1, factors;
      return all.dot(products.topLeftCorner(all.size(), all.size()) * all);
    }
  } // namespace

  Predictor::Predictor(const std::vector<Field> &fields, const double noise)
    : noise(noise)
  {
    for (unsigned int i = 0; i < fields.size(); ++i)
      entries[static_cast<std::size_t>(fields[i])].push_back(i);
    for (std::size_t f = 0; f < all_fields.size(); ++f)
      {
        changes[f].setZero(round_up(entries[f].size(), Pack::size), capacity);
        field_products[f].setZero(capacity, capacity);
      }
  }

  Eigen::Index
  Predictor::column_of(const Eigen::Index age) const
  {
    return (n_steps - 1 - age) % capacity;
  }

  bool
  Predictor::knows_steps_of(const double size) const
  {
    return n_steps >= 3 && std::abs(size - step_size) < 1e-6 * size;
  }

  void
  Predictor::note_step(const Vector &before,
                       const Vector &after,
                       const double  size)
  {
    const Timer timer("prediction");
    n_steps   = std::abs(size - step_size) < 1e-6 * size ? n_steps + 1 : 1;
    step_size = size;

    const Eigen::Index  n = std::min(n_steps, capacity);
    std::vector<double> sums;
    for (std::size_t f = 0; f < all_fields.size(); ++f)
      {
        auto latest = changes[f].col(column_of(0));
        std::transform(entries[f].begin(),
                       entries[f].end(),
                       latest.begin(),
                       [&](const unsigned int i) {
                         return static_cast<float>(after.begin()[i] -
                                                   before.begin()[i]);
                       });
        for (Eigen::Index age = 0; age < n; ++age)
          sums.push_back(dot(latest.data(),
                             changes[f].col(column_of(age)).data(),
                             latest.size()));
      }
    parallel::sum(sums);

    for (std::size_t f = 0; f < all_fields.size(); ++f)
      {
        Eigen::MatrixXd &products = field_products[f];
        products.block(1, 1, n - 1, n - 1) =
          products.topLeftCorner(n - 1, n - 1).eval();
        products.col(0).head(n) = Eigen::VectorXd::Map(&sums[f * n], n);
        products.row(0).head(n) = Eigen::RowVectorXd::Map(&sums[f * n], n);
      }
  }

  Eigen::VectorXd
  Predictor::choose_factors(const Eigen::MatrixXd &products) const
  {
    Eigen::VectorXd best;
    double          least_miss = miss(products, best);
    for (Eigen::Index n = 1; n < products.rows(); ++n)
      {
        if (const double m = miss(products, polynomial(n)); m < least_miss)
          std::tie(least_miss, best) = std::pair(m, polynomial(n));
        if (n + 1 < products.rows())
          if (const double m = miss(products, fit(products, 1, n, noise));
              m < least_miss)
            std::tie(least_miss, best) =
              std::pair(m, fit(products, 0, n, noise));
      }

    return best;
  }

  void
  Predictor::add_change(Vector &state, const PerField &weights) const
  {
    const Timer        timer("prediction");
    const Eigen::Index n        = std::min(n_steps, capacity);
    Eigen::MatrixXd    products = Eigen::MatrixXd::Zero(n, n);
    for (std::size_t f = 0; f < all_fields.size(); ++f)
      products +=
        weights[all_fields[f]] * field_products[f].topLeftCorner(n, n);

    const Eigen::VectorXd factors = choose_factors(products);
    for (std::size_t f = 0; f < all_fields.size(); ++f)
      {
        Eigen::VectorXd change = Eigen::VectorXd::Zero(changes[f].rows());
        for (Eigen::Index age = 0; age < factors.size(); ++age)
          change +=
            factors[age] * changes[f].col(column_of(age)).cast<double>();
        for (std::size_t k = 0; k < entries[f].size(); ++k)
          state.begin()[entries[f][k]] += change.data()[k];
      }
  }
} // namespace monofsi
