#include <monofsi/base/difference_quotient.h>
#include <monofsi/input/dependent_parameter.h>
#include <monofsi/input/expression.h>
#include <monofsi/input/formula_calculus.h>
#include <monofsi/input/text.h>

#include <cmath>
#include <random>

#include "support.h"

namespace monofsi::testing
{
  namespace
  {
    const Coordinates place = {0.3, 0.7, 0};

    /// A formula of the constant c, and of k = c^2 + 1.
    Formula
    formula_in(const std::string &text, const double c)
    {
      const Section root =
        parameters_of("set Constants = c = " + exact_text(c) +
                      ", k = c^2 + 1\nset F = " + text)
          .root();
      root.read_constants();
      return root.formula("F", required, 1, "");
    }

    double
    slope_by_c(const std::string &text, const double c)
    {
      return FormulaCalculus(formula_in(text, c))
        .derivative("c")
        .value(place, 0);
    }

    /// Richardson's extrapolation of the values that muParser gives.
    double
    quotient_by_c(const std::string &text, const double c, const double h)
    {
      const auto f = [&](const double steps) {
        return formula_in(text, c + steps * h).value(place, 0);
      };
      return (8 * (f(1) - f(-1)) - f(2) + f(-2)) / (12 * h);
    }

    std::string
    fault_of(const std::string &text, const double c)
    {
      return FormulaCalculus::Smoothness(formula_in(text, c), "c")
        .fault_at({place});
    }

    bool
    moves_a_jump(const std::string &text, const double c)
    {
      return FormulaCalculus::Smoothness(formula_in(text, c), "c")
        .has_moving_jump([](const double s) {
          return FormulaCalculus::Point{{s, 0, 0}};
        });
    }

    DifferenceQuotient::Result
    quotient_of(const std::function<double(double)> &f,
                const double                         first_step,
                const double                         size = 0)
    {
      DifferenceQuotient quotient;
      quotient.function =
        [&](const double h) -> std::optional<std::vector<double>> {
        if (std::isnan(f(h)))
          return std::nullopt;
        return std::vector{f(h)};
      };
      quotient.at_zero        = {f(0)};
      quotient.group_of_entry = {0};
      quotient.groups         = {{size}};
      quotient.first_step     = first_step;
      return quotient.find();
    }
  } // namespace

  TEST(Derivatives, OfEveryFunctionAgreeWithDifferences)
  {
    for (const auto &[name, n_arguments] : Expression::functions())
      {
        const std::string arguments[] = {
          "c, 2*c, x", name == "acosh" ? "k" : "c + x/7", "3*k, c", "c, k, x"};
        const std::string text =
          "c*" + name + "(" + arguments[n_arguments] + ")";
        EXPECT_NEAR(slope_by_c(text, 0.4), quotient_by_c(text, 0.4, 1e-4), 1e-9)
          << text;
      }
  }

  /// Without parentheses, the two parsers must agree on the operators' order.
  TEST(Derivatives, FollowTheSameGrammarAsValues)
  {
    const std::vector<std::string> operands =
                                     {"c", "k", "x", "1.5", "-y", "(c - y)"},
                                   operators = {"+",
                                                "-",
                                                "*",
                                                "/",
                                                "^",
                                                "*-",
                                                "^-",
                                                " < ",
                                                " >= ",
                                                " != ",
                                                "&",
                                                "|",
                                                " ? c*x : "};
    std::mt19937 random(1);
    unsigned int n_compared = 0;
    for (int trial = 0; trial < 600; ++trial)
      {
        std::string text = operands[random() % operands.size()];
        for (int k = 0; k < 4; ++k)
          text += operators[random() % operators.size()] +
                  operands[random() % operands.size()];
        double expected = 0;
        if (refusal_of([&] { expected = quotient_by_c(text, 0.437, 1e-5); }) !=
              "(accepted)" ||
            std::abs(expected) > 1e3)
          continue;
        ++n_compared;
        EXPECT_NEAR(slope_by_c(text, 0.437),
                    expected,
                    1e-6 * (1 + std::abs(expected)))
          << text;
      }
    EXPECT_GT(n_compared, 250);
  }

  TEST(Derivatives, AreExactWhereDifferencesFail)
  {
    EXPECT_EQ(slope_by_c("1e30 + c", 1e-30), 1);
    EXPECT_NEAR(slope_by_c("exp(-((x + 1e6 - c)/0.1)^2)", 1e6 + 0.2),
                20 / M_E,
                1e-7);
    EXPECT_EQ(slope_by_c("1/(1 + exp((x - c)/1e-4))", 0), 0);
    EXPECT_EQ(slope_by_c("sqrt(max(0, c - x))", 0.1), 0);
    EXPECT_EQ(slope_by_c("abs(c)", 1e-300), 1);
  }

  TEST(Derivatives, ExistOrNotAtSpecialValues)
  {
    const std::pair<const char *, const char *> cases[] = {
      {"abs(c)*x", "a kink"},
      {"sqrt(c^2)", "a kink"},
      {"max(c, 0)", "a kink"},
      {"min(2*c, c, 1)", "a kink"},
      {"c > 0 ? c : 0", "a kink"},
      {"c >= 0", "a jump"},
      {"c == 0", "a jump"},
      {"floor(c) + x", "a jump"},
      {"atan2(c, -1)", "a jump"},
      {"sqrt(c)", "no finite slope"},
      {"c*abs(c)", ""},
      {"if(c > 0, c^2, 0)", ""},
      {"sign(c)*c^2 + c", ""},
      {"c^1.5", ""},
      {"sqrt(c)^2", ""},
      {"sqrt(k - 1)", "a kink"},
      {"max(c, 1) + (x > 0.3)", ""}};
    for (const auto &[text, fault] : cases)
      EXPECT_EQ(fault_of(text, 0), fault) << text;
    EXPECT_EQ(slope_by_c("sqrt(c)^2", 0), 1);
    EXPECT_EQ(slope_by_c("abs(x - c) + c", place[0]), 1);
  }

  TEST(Derivatives, TellAJumpThatMovesFromOneThatDoesNot)
  {
    for (const char *text : {"if(x < c, 1, 5)",
                             "1e5 + 0.1*(x > k - 1)",
                             "abs(x - 0.5) < c/1e4",
                             "floor(3*x + c)",
                             "sign(x - c)"})
      EXPECT_TRUE(moves_a_jump(text, 0.4)) << text;
    for (const char *text : {"if(x < 0.4, c, 5)",
                             "if(x < c, c - x, 0)",
                             "max(x, c)",
                             "c*(x - 0.3) > 0",
                             "(x < c)*x + (x >= c)*c",
                             "x < c + 1"})
      EXPECT_FALSE(moves_a_jump(text, 0.4)) << text;
  }

  TEST(Derivatives, VaryOneParameterAndNoConstant)
  {
    const Parameters parameters = parameters_of(
      "set Constants = c = 2, k = c^3\nset A = k\nset B = c\nset F = k*x");
    const auto read = [](const Parameters &from) {
      const Section root = from.root();
      root.read_constants();
      return std::vector{root.number("A", required, Range::any(), ""),
                         root.number("B", required, Range::any(), ""),
                         root.formula("F", required, 1, "").value({1, 0, 0}, 0),
                         from.constant("c")};
    };
    EXPECT_EQ(read(parameters), (std::vector{8., 2., 8., 2.}));

    const auto all = DependentParameter::list(parameters);
    ASSERT_EQ(all.size(), 3);
    EXPECT_EQ(read(DependentParameter::linearize(
                parameters, {all[0], all[2]}, "c", 10)),
              (std::vector{128., 2., 128., 2.}));
  }

  TEST(DifferenceQuotient, FindsItsStepFromAnyStart)
  {
    using Function                            = std::function<double(double)>;
    const std::pair<Function, double> cases[] = {
      {[](double h) { return 1e5 + 3 * h; }, 3},
      {[](double h) { return 1e3 + std::tanh(h / 1e-9); }, 1e9},
      {[](double h) { return std::exp(1e-7 * h); }, 1e-7},
      {[](double h) { return h * std::pow(1 + h * h, -0.3); }, 1},
      {[](double h) { return h * (0.1 + std::pow(1 + h * h, -0.3)); }, 1.1},
      {[](double h) { return h < 0 ? std::nan("") : 1 / (2 + h); }, -0.25},
      {[](double h) { return h > 0 ? std::nan("") : std::sin(1 + h); },
       std::cos(1)}};
    for (const auto &[f, slope] : cases)
      for (const double first_step : {1e-25, 1e-12, 1e-4, 1., 1e6})
        {
          const auto result = quotient_of(f, first_step);
          EXPECT_TRUE(result.all_are_confirmed()) << slope << " " << first_step;
          EXPECT_NEAR(result.slopes[0] / slope, 1, 1e-6)
            << slope << " " << first_step;
        }
  }

  TEST(DifferenceQuotient, ConfirmsAZero)
  {
    using Function = std::function<double(double)>;
    for (const Function &f :
         {Function([](double) { return 7.; }),
          Function([](double h) { return h * h * (1 + h); }),
          Function([](double h) { return std::log(std::exp(1 + h)) - h - 1; })})
      {
        const auto result = quotient_of(f, 1e-4, 1);
        EXPECT_TRUE(result.all_are_confirmed());
        EXPECT_NEAR(result.slopes[0], 0, 1e-10);
      }
  }

  TEST(DifferenceQuotient, RefusesAKinkAndAJump)
  {
    using Function = std::function<double(double)>;
    for (const Function &f :
         {Function([](double h) { return 1 + std::abs(h); }),
          Function([](double h) { return h + 0.01 * std::abs(h); }),
          Function([](double h) { return h + (h > 0); }),
          Function([](double h) { return std::sqrt(h); })})
      for (const double first_step : {1e-14, 1e-12, 1e-10, 1e-4})
        EXPECT_FALSE(quotient_of(f, first_step, 1).all_are_confirmed())
          << f(1) << " " << first_step;
  }
} // namespace monofsi::testing
