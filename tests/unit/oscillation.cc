#include <monofsi/output/oscillation.h>
#include <monofsi/output/series.h>

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <random>

namespace monofsi
{
  namespace
  {
    /// Of a signal from t = 0 to 10, in steps of 0.01.
    std::optional<Oscillation>
    oscillation_of(const std::function<double(double)> &signal)
    {
      std::vector<double> times, values;
      for (unsigned int i = 1; i <= 1000; ++i)
        {
          times.push_back(0.01 * i);
          values.push_back(signal(times.back()));
        }
      return find_oscillation(times, values);
    }

    double
    wave(const double frequency, const double t)
    {
      return std::sin(2 * M_PI * frequency * t + 0.3);
    }
  } // namespace

  TEST(Oscillation, IsFoundAfterAnyStart)
  {
    for (const double frequency : {0.45, 1.93, 5.46, 10.9})
      {
        const auto found = oscillation_of([&](const double t) {
          return 460 + 900 * std::exp(-3 * t) +
                 27 * std::tanh(t * t) * wave(frequency, t);
        });
        ASSERT_TRUE(found) << frequency;
        EXPECT_NEAR(found->mean, 460, 0.1);
        EXPECT_NEAR(found->amplitude, 27, 0.15);
        EXPECT_NEAR(found->frequency / frequency, 1, 5e-3);
      }
  }

  TEST(Oscillation, OnlyUnlikeHumpsMakeOnePeriod)
  {
    for (const auto &[share, frequency] : {std::pair(0.6, 2), {0.08, 4}})
      {
        const auto found = oscillation_of([share = share](const double t) {
          return wave(4, t) + share * wave(2, t);
        });
        ASSERT_TRUE(found);
        EXPECT_NEAR(found->frequency, frequency, 2e-3);
      }
  }

  TEST(Oscillation, AFaintSubharmonicLeavesTheFrequency)
  {
    const auto found = oscillation_of([](const double t) {
      return wave(4, t) + 0.6 * wave(2, t) + 0.01 * wave(1, t);
    });
    ASSERT_TRUE(found);
    EXPECT_NEAR(found->frequency, 2, 2e-3);
  }

  TEST(Oscillation, ItDoesNotMatterWhichHumpComesLast)
  {
    // The highest of n humps reaches 1 + share, and each trough is at -1.
    for (const unsigned int n : {2, 3})
      for (const double share : {0.015, 0.04, 0.08})
        for (unsigned int shift = 0; shift < 12; ++shift)
          {
            const auto found = oscillation_of([&](const double t) {
              const double phase = 2 * M_PI * (2.5 * t + shift / 4.);
              return std::cos(phase) +
                     share * std::cos(phase / n) * (1 + std::cos(phase)) / 2;
            });
            ASSERT_TRUE(found);
            EXPECT_NEAR(found->mean, share / 2, 1e-3);
            EXPECT_NEAR(found->amplitude, 1 + share / 2, 1e-3);
            EXPECT_NEAR(found->frequency, 2.5, 1e-3);
          }
  }

  TEST(Oscillation, ItDoesNotMatterWhereTheRunEnds)
  {
    // With nine samples a period, one beside a peak is up to 6 % below it.
    for (unsigned int shift = 0; shift < 50; ++shift)
      {
        const auto found = oscillation_of(
          [&](const double t) { return wave(11.03, t + 0.002 * shift); });
        ASSERT_TRUE(found);
        EXPECT_NEAR(found->mean, 0, 3e-3);
        EXPECT_NEAR(found->amplitude, 1, 6e-3);
      }
  }

  TEST(Oscillation, NothingElseCounts)
  {
    std::mt19937                     random(1);
    std::normal_distribution<double> noise;

    EXPECT_FALSE(oscillation_of([](double) { return 3.; }));
    EXPECT_FALSE(oscillation_of([](double t) { return std::tanh(t); }));
    EXPECT_FALSE(
      oscillation_of([](double t) { return std::exp(-0.1 * t) * wave(2, t); }));
    EXPECT_FALSE(
      oscillation_of([](double t) { return std::exp(0.1 * t) * wave(2, t); }));
    EXPECT_FALSE(oscillation_of([](double t) { return 0.2 * t + wave(2, t); }));
    EXPECT_FALSE(
      oscillation_of([](double t) { return t < 7 ? wave(2, t) : 0; }));
    EXPECT_FALSE(oscillation_of([](double t) { return wave(0.12, t); }));
    EXPECT_FALSE(oscillation_of([](double t) { return wave(50, t); }));
    EXPECT_FALSE(
      oscillation_of([](double t) { return 1 + 1e-9 * wave(2, t); }));
    for (unsigned int trial = 0; trial < 50; ++trial)
      EXPECT_FALSE(oscillation_of([&](double) { return noise(random); }));
  }

  namespace
  {
    /// The first of some rows, 0.02 apart, at which a signal has settled to 1
    /// %.
    std::optional<double>
    settling_time(const std::function<double(double)> &signal,
                  const double                         since = 0)
    {
      std::vector<double> times, values;
      for (unsigned int n = 1; n <= 2000; ++n)
        {
          times.push_back(0.02 * n);
          values.push_back(signal(times.back()));
          if (const Series series{times, values, since};
              series.settled_period(0.01) || series.rest_start(0.01))
            return times.back();
        }
      return std::nullopt;
    }
  } // namespace

  TEST(Settling, WaitsForAnAmplitudeToStopGrowing)
  {
    // Over two periods it changes by (e - 1) exp(-t / 2), which is 1 % at t
    // = 10.3. The last whole period is up to one and a half behind.
    const auto flutter = [](double t) {
      return 5 + (1 - std::exp(-t / 2)) * std::sin(2 * M_PI * t);
    };
    EXPECT_NEAR(settling_time(flutter).value_or(0), 11.3, 1);
    EXPECT_NEAR(settling_time(flutter, 20).value_or(0), 24.6, 0.7);
  }

  TEST(Settling, WaitsForAValueToComeToRest)
  {
    // From 3 t / 4 on it changes by exp(-3 t / 4). Its range without the first
    // tenth is exp(-t / 10). The ratio is 1 % at t = 7.1, whatever the offset.
    EXPECT_NEAR(settling_time([](double t) {
                  return 1e5 - std::exp(-t);
                }).value_or(0),
                7.1,
                0.1);
  }

  TEST(Settling, IsNotDeceivedByALargeTransient)
  {
    for (const double offset : {0., 1e5})
      {
        const auto signal = [&](double t) {
          return offset + 1 + std::exp(-t / 2) + (t < 0.05 ? 1e3 : 0);
        };
        EXPECT_NEAR(signal(settling_time(signal).value_or(0)),
                    offset + 1,
                    0.01);
      }
  }

  TEST(Settling, NeverComesForWhatDriftsOrHasYetToMove)
  {
    EXPECT_FALSE(settling_time([](double) { return 3.; }));
    EXPECT_FALSE(settling_time([](double t) { return 1e5 + t; }));
    EXPECT_FALSE(settling_time(
      [](double t) { return std::exp(0.02 * t) * std::sin(2 * M_PI * t); }));
  }
} // namespace monofsi
