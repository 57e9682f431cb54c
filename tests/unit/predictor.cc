#include <monofsi/solver/predictor.h>

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace monofsi
{
  namespace
  {
    constexpr unsigned int n_entries = 50;

    /// The largest error of the guess after some steps of size one, for entries
    /// that follow `motion(entry, time)`.
    double
    error_of_guess(const std::function<double(unsigned int, double)> &motion,
                   const unsigned int                                 n_steps)
    {
      const auto state_at = [&](const double time) {
        Vector y(n_entries);
        for (unsigned int i = 0; i < n_entries; ++i)
          y[i] = motion(i, time);
        return y;
      };
      std::vector<Field> fields;
      for (unsigned int i = 0; i < n_entries; ++i)
        fields.push_back(all_fields[i % all_fields.size()]);

      Predictor predictor(fields, 1e-8);
      for (unsigned int n = 0; n < n_steps; ++n)
        predictor.note_step(state_at(n), state_at(n + 1), 1);
      EXPECT_TRUE(predictor.knows_steps_of(1));
      EXPECT_FALSE(predictor.knows_steps_of(0.5));

      Vector guess = state_at(n_steps);
      predictor.add_change(guess, {1, 1, 1, 1});
      guess -= state_at(n_steps + 1);
      return guess.linfty_norm();
    }
  } // namespace

  TEST(Predictor, ContinuesOscillationsThatNoPolynomialFollows)
  {
    // Three to six steps in a period, and a zigzag.
    const auto motion = [](const unsigned int i, const double t) {
      return i + std::sin(t + i) +
             std::exp(-0.02 * t) * std::cos(2.1 * t + i * i) +
             0.1 * std::cos(M_PI * t) * (i % 3);
    };
    for (const unsigned int n_steps : {8, 32, 75})
      EXPECT_LT(error_of_guess(motion, n_steps), 1e-5) << n_steps;
  }

  TEST(Predictor, ContinuesAParabolaAndAStateAtRest)
  {
    EXPECT_LT(error_of_guess([](unsigned int i,
                                double t) { return (t - i) * (t - 2 * i); },
                             3),
              1e-4);
    EXPECT_EQ(error_of_guess([](unsigned int i, double) { return i; }, 5), 0);
  }
} // namespace monofsi
