#include <monofsi/input/table.h>
#include <monofsi/input/text.h>

#include <cmath>
#include <random>

#include "support.h"

namespace monofsi::testing
{
  namespace
  {
    const Coordinates point = {2, 3, 4};
    const double      now   = 0.5;

    Formula
    formula_of(const std::string    &text,
               const unsigned int    n_components = 1,
               const FormulaOptions &options      = {})
    {
      const Section root =
        parameters_of("set Constants = U = 0.25, Hmax = 8\nset F = " + text)
          .root();
      root.read_constants();
      return root.formula("F", required, n_components, "", options);
    }

    double
    value_of(const std::string &text)
    {
      return formula_of(text).value(point, now);
    }

    std::string
    formula_error(const std::string &text, const unsigned int n_components = 1)
    {
      return refusal_of([&] { formula_of(text, n_components); });
    }

    /// A random expression, and its value by C++.
    std::pair<std::string, double>
    random_expression(std::mt19937 &random, const int depth)
    {
      const std::pair<std::string, double> leaves[] = {
        {"x", 2}, {"y", 3}, {"t", now}, {"U", 0.25}, {"1.5", 1.5}, {"0", 0}};
      if (depth == 0)
        return leaves[random() % std::size(leaves)];

      const auto [s, a] = random_expression(random, depth - 1);
      const auto [t, b] = random_expression(random, depth - 1);
      const std::pair<std::string, double> branches[] = {
        {"(" + s + " + " + t + ")", a + b},
        {"(" + s + "-" + t + ")", a - b},
        {"(" + s + "*-" + t + ")", a * -b},
        {"(" + s + "/(1 + " + t + "^2))", a / (1 + std::pow(b, 2))},
        {"(" + s + " < " + t + ")", a < b},
        {"(" + s + " & " + t + ")", a != 0 && b != 0},
        {"(" + s + "||" + t + ")", a != 0 || b != 0},
        {"(" + s + " ? " + t + " : 7)", a != 0 ? b : 7},
        {"if (" + s + ", 1, " + t + ")", a != 0 ? 1 : b},
        {"max(" + s + ", sin(" + t + "))", std::max(a, std::sin(b))}};
      return branches[random() % std::size(branches)];
    }
  } // namespace

  TEST(Formula, FollowsTheRulesOfArithmetic)
  {
    const std::pair<const char *, double> cases[] = {
      {"x + 10*y + 100*z + t", 432.5},
      {"4*U*y*(Hmax - y)", 15},
      {"-x^2", -4},
      {"-2^2", -4},
      {"x^3^2", 512},
      {"x^-1*y", 1.5},
      {"x**3", 8},
      {"1 - -+-x", -1},
      {"x > -1", 1},
      {"1 < x & x < y", 1},
      {"1 | 0 & 0", 1},
      {"if(t, 1, 1/0)", 1},
      {"x < 1 ? 1 : y < 1 ? 2 : 3", 3},
      {"log(exp(x))", 2},
      {"mod(-t, x)", 1.5},
      {"floor(-t) + ceil(t) + erf(0)", 0},
      {"max(0,5*t)", 2.5},
      {"min(z, y, x)", 2},
      {"COS(Pi)", -1},
      {"\u2212x\u00a0+ 1e-1", -1.9}};
    for (const auto &[text, value] : cases)
      EXPECT_DOUBLE_EQ(value_of(text), value) << text;
    EXPECT_EQ(value_of("pi"), M_PI);
  }

  TEST(Formula, AgreesWithCxxToTheLastBit)
  {
    std::mt19937 random(3);
    for (int trial = 0; trial < 500; ++trial)
      {
        const auto [text, value] = random_expression(random, 1 + trial % 4);
        ASSERT_EQ(value_of(text), value) << text;
      }
  }

  TEST(Formula, IsZeroOnTheWall)
  {
    const Formula profile = formula_of("sqrt((0.41 - y)/0.3)");
    EXPECT_EQ(profile.value({0, 0.41, 0}, 0), 0);
  }

  TEST(Formula, HasComponents)
  {
    EXPECT_EQ(formula_of("x; 2*t", 2).vector(point, now),
              (Coordinates{2, 1, 0}));
    EXPECT_TRUE(formula_of("0", 3).is_zero());
    EXPECT_TRUE(formula_of("0; 1 - 1", 2).is_zero());
    EXPECT_FALSE(formula_of("0; x", 2).is_zero());
    EXPECT_TRUE(Formula().is_zero());

    const Formula sliding = formula_of("Free; t", 2, {true, nullptr});
    EXPECT_TRUE(sliding.is_free(0));
    EXPECT_FALSE(sliding.is_free(1));
    EXPECT_TRUE(sliding.depends_on_time());
    EXPECT_FALSE(sliding.depends_on_space());
  }

  TEST(Formula, UsesATable)
  {
    const auto    table = std::make_shared<Table>("0 0\n1 8", "", std::nullopt);
    const Formula flow  = formula_of("U*table", 1, {false, table});
    EXPECT_EQ(flow.value(point, now), 1);
    EXPECT_TRUE(flow.depends_on_time());
  }

  TEST(Formula, PointsAtTheFault)
  {
    EXPECT_THAT(formula_error("1; 2*Hmx", 2),
                says("case.prm:2: F", "position 6", "mean 'Hmax'"));
    EXPECT_THAT(formula_error("t/T"), says("position 3", "'T'"));
    EXPECT_THAT(formula_error("sqr(x)"), says("position 1", "mean 'sqrt'"));
    EXPECT_THAT(formula_error("rand()"), says("no function 'rand'"));
    EXPECT_THAT(formula_error("2 x"), says("position 3", "operator"));
    EXPECT_THAT(formula_error("x*"), says("position 3"));
    EXPECT_THAT(formula_error("2*(x + 1"), says("never closed"));
    EXPECT_THAT(formula_error("x)"), says("position 2"));
    EXPECT_THAT(formula_error("x = 1"), says("position 3", "'=='"));
    EXPECT_THAT(formula_error("0 < x < 1"), says("position 7", "chained"));
    EXPECT_THAT(formula_error("if(x, 1)"), says("'if' takes 3 argument"));
    EXPECT_THAT(formula_error("x ? 1"), says("has no ':'"));
    for (const char *text : {"2 3",
                             "2(x)",
                             "x y",
                             "()",
                             "x : 1",
                             "*x",
                             "x + ",
                             "x*+",
                             "sin()",
                             "max()",
                             "x ? : 1",
                             "(x ? 1) : 2",
                             "x # 1",
                             "x ! 1",
                             "2 pi",
                             "x sin(x)",
                             "1..2",
                             "if(x, 1, )"})
      EXPECT_THAT(formula_error(replace_all(text, "#", "\\#")),
                  says("position"))
        << text;
    EXPECT_THAT(formula_error("table"), says("set 'Table'"));
    EXPECT_THAT(formula_error("free; 0", 2), says("displacement"));
    EXPECT_THAT(formula_error("1/0"), says("not a finite number"));
    EXPECT_THAT(formula_error("1", 2), says("1 component,", "2 are needed"));
    EXPECT_THAT(formula_error("1; 2; 3", 2), says("3 components"));
    EXPECT_THAT(formula_error("1;", 2), says("position 3"));
    EXPECT_THAT(formula_error("x, y", 2), says("';' separates"));
    EXPECT_THAT(formula_error(std::string(10001, '(')), says("limit is 10000"));
  }

  TEST(Formula, RefusesDecimalCommas)
  {
    for (const char *text : {"1,5",
                             "0,5*x",
                             "x*(1,5)",
                             "sin(0,5)",
                             "max(t, 0,5)",
                             "if(t < 0,5, 1, 2)"})
      EXPECT_THAT(formula_error(text), says("decimal comma")) << text;
  }

  TEST(Formula, ReportsWhereItIsNotFinite)
  {
    EXPECT_THAT(refusal_of([] { value_of("sqrt(1 - x)"); }),
                says("case.prm:2: F", "(2, 3, 4)", "t = 0.5"));
  }

  TEST(Formula, MayBeAsLongAndDeepAsTheLimit)
  {
    EXPECT_EQ(value_of(std::string(4999, '(') + "x" + std::string(4999, ')')),
              2);
    EXPECT_EQ(value_of(join(std::vector<std::string>(5000, "1"), "&")), 1);
  }
} // namespace monofsi::testing
