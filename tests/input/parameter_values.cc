// The types of parameters, the constants, and messages about wrong names.

#include <fmt/core.h>

#include "sample_case.h"
#include "support.h"

namespace monofsi::testing
{
  namespace
  {
    using ::testing::ElementsAre;
    using ::testing::Not;
    using Overrides = std::vector<std::string>;

    Section
    root_of(const std::string &text, const Overrides &overrides = {})
    {
      Parameters parameters = parameters_of(text);
      for (const std::string &assignment : overrides)
        parameters.set(assignment);
      parameters.root().read_constants();
      return parameters.root();
    }

    /// Of the sample case, with a mesh from the command line.
    std::string
    refusal(const std::string &text, const Overrides &overrides = {})
    {
      return refusal_of([&] {
        Parameters parameters = parameters_of(text);
        parameters.set("Mesh/File=a.msh");
        for (const std::string &assignment : overrides)
          parameters.set(assignment);
        read_sample_case(parameters);
      });
    }

    std::string
    refusal_of_density(const std::string &value)
    {
      return refusal("subsection Fluid\nset Density = " + value + "\nend");
    }
  } // namespace

  TEST(Values, OfEveryType)
  {
    const Section root = root_of(R"(set Constants = n = 3
      set Number = 1/n
      set Whole  = 0.3/0.1
      set Flag   = Yes
      set Choice = backward  EULER
      set Names  = a b, "c, d", 7,
      set Point  = (max(1, n), -2)
      set Taken back = 1)",
                                 {"Taken back="});

    EXPECT_EQ(root.number("Number", required, Range::any(), ""), 1. / 3);
    EXPECT_EQ(root.number("Other", 0.1, Range::any(), ""), 0.1);
    EXPECT_EQ(root.integer("Whole", required, 1, 3, ""), 3U);
    EXPECT_TRUE(root.flag("Flag", false, ""));
    EXPECT_EQ(root.choice("Choice", required, {"BDF2", "backward Euler"}, ""),
              1U);
    EXPECT_THAT(root.names("Names", required, ""),
                ElementsAre("a b", "c, d", "7"));
    EXPECT_THAT(root.names("None", "", ""), ElementsAre());
    EXPECT_THAT(root.point("Point", 2, ""), ElementsAre(3, -2, 0));
    EXPECT_EQ(root.optional_number("Taken back", Range::any(), ""),
              std::nullopt);
    EXPECT_TRUE(root.given("number"));
    EXPECT_FALSE(root.given("Taken back"));
  }

  TEST(Values, MustBeInRange)
  {
    for (const char *value : {"-1", "0", "NaN", "-inf", "1/0"})
      EXPECT_THAT(refusal_of_density(value),
                  says("case.prm:2: Fluid/Density", "above 0"))
        << value;
    EXPECT_THAT(refusal_of_density("1e999"), says("position 1"));
    EXPECT_THAT(refusal_of_density("1000 kg"), says("no unit"));
    EXPECT_THAT(refusal_of_density("2*t"), says("cannot use 't'"));
    EXPECT_THAT(refusal_of_density(""), says("empty"));
    for (const char *levels : {"0", "13", "2.5", "-1", "1e30"})
      EXPECT_THAT(refusal("", {std::string("Mesh/Levels=") + levels}),
                  says("--set: Mesh/Levels", "from 1 to 12"));
    EXPECT_THAT(refusal("", {"Solver/Newton/Line search=ja"}), says("'true'"));
  }

  TEST(Values, HaveNoDecimalCommas)
  {
    EXPECT_THAT(refusal_of_density("1,5"), says("1.5, not 1,5"));
    for (const char *assignment : {"Mesh/Levels=1,0",
                                   "Probe A/Point=0,6, 0,2",
                                   "Probe A/Point=0,6; 0,2",
                                   "Constants=U = 0,2, H = 1",
                                   "Constants=U = 0,2; H = 1"})
      EXPECT_THAT(refusal("", {assignment}), says("1.5, not 1,5"))
        << assignment;
  }

  TEST(Constants, MergeByName)
  {
    const auto q = [](const Overrides &overrides) {
      return root_of("set Constants = U = 2, H = 5, Q = U*H\nset Q = Q",
                     overrides)
        .number("Q", required, Range::any(), "");
    };
    EXPECT_EQ(q({}), 10);
    EXPECT_EQ(q({"Constants=U=3"}), 15);
    EXPECT_EQ(q({"Constants=U=3", "constants=H=1"}), 3);
    EXPECT_EQ(q({"Constants=Re=100, U=Re/H"}), 100);
  }

  TEST(Constants, AreChecked)
  {
    for (const std::string name : {"x", "t", "pi", "table", "free", "sin"})
      EXPECT_THAT(refusal("set Constants = " + name + " = 1"), says("reserve"));
    EXPECT_THAT(refusal("set Constants = 2a = 1"), says("no digit first"));
    EXPECT_THAT(refusal("set Constants = a = 1, a = 2"), says("twice"));
    EXPECT_THAT(refusal("set Constants = a = b, b = a"), says("on itself"));
    EXPECT_THAT(refusal("\nset Constants = a = 1, b = 2*A"),
                says("case.prm:2", "in 'b'", "mean 'a'"));
    EXPECT_THAT(refusal("set Constants = U = 1, V = U", {"Constants=u=2"}),
                says("--set", "mean 'U'"));
  }

  TEST(Constants, MayFormAChainAsLongAsTheLimit)
  {
    std::string list = "set Constants = ";
    for (int i = 1; i < 1000; ++i)
      list += fmt::format("c{} = c{} + 1, ", i, i + 1);
    list += "c1000 = 1";
    EXPECT_EQ(root_of(list, {"N=c1"}).integer("N", required, 0, 9999, ""),
              1000U);
    EXPECT_THAT(refusal(list + ", c = 1"), says("limit is 1000"));
  }

  TEST(Names, GetTheNearestValidOne)
  {
    EXPECT_THAT(refusal("", {"Mesh/Level=2"}),
                says("--set: Mesh/Level", "mean 'Levels'"));
    EXPECT_THAT(refusal("", {"Boundary a/Type=flowrate"}),
                says("mean 'flow rate'"));
    EXPECT_THAT(refusal("subsection Boundry inlet\nend"),
                says("case.prm:1", "mean 'Boundary'"));
    EXPECT_THAT(refusal("subsection Fluidd\nend"), says("mean 'Fluid'"));
    EXPECT_THAT(refusal("subsection Fluid water\nend"), says("takes no label"));
    EXPECT_THAT(refusal("subsection Probe\nend"),
                says("case.prm:1", "needs a label"));
    EXPECT_THAT(refusal("set Levels = 2"), says("exists in 'Mesh'"));
    EXPECT_THAT(refusal("subsection Newton\nend"), says("exists in 'Solver'"));
    EXPECT_THAT(refusal("", {"Mesh/Dimension=2"}),
                says("outside all subsections"));
  }

  TEST(Names, AreReportedInPlaceOfTheirConsequences)
  {
    EXPECT_THAT(refusal("subsection Fluid\nset Densty = 1\nend"),
                says("case.prm:2", "mean 'Density'"));
    EXPECT_THAT(refusal("set Dimensoin = 3", {"Probe A/Point=1, 2, 3"}),
                says("mean 'Dimension'"));
    EXPECT_THAT(refusal_of([] {
                  read_sample_case(parameters_of("subsection Mseh\nend"));
                }),
                says("case.prm:1", "mean 'Mesh'"));
    EXPECT_THAT(refusal("subsection Boundary inlet\nset Type = wall\nend",
                        {"Boundary inlt/Value=1"}),
                says("required", "'subsection Boundary inlet'"));
  }

  TEST(Names, ThatAreYetToBeAskedForAreNotAccused)
  {
    const Section root = root_of("set Distal resistance = 1");
    EXPECT_THAT(
      refusal_of([&] {
        root.number("Proximal resistance", required, Range::any(), "");
      }),
      ::testing::AllOf(says("case.prm: Proximal resistance", "required"),
                       Not(says("no such"))));
  }

  TEST(Names, OfAnOverriddenChoiceAreDropped)
  {
    const auto inlet = [](const std::string &line) {
      return "subsection Boundary a\nset Type = flow rate\nset Value = 1\n" +
             line + "\nend";
    };
    EXPECT_EQ(refusal(inlet(""), {"Boundary a/Type=wall"}), "(accepted)");
    EXPECT_THAT(refusal(inlet("set Type = wall")),
                says("Value: there is no such"));
    EXPECT_THAT(refusal(inlet("set Surface = b"), {"Boundary a/Type=wall"}),
                says("mean 'Surfaces'"));
    EXPECT_THAT(refusal(inlet("set Color = b"), {"Boundary a/Type=flow rate"}),
                says("Color"));
  }
} // namespace monofsi::testing
