// The syntax of parameter files, their layers, and the record of a run.

#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "sample_case.h"
#include "support.h"

namespace monofsi::testing
{
  namespace
  {
    const std::string sample = R"(set Constants = U = 0.2, mu = U/3
subsection Mesh
  set File = /meshes/a \#1.msh   # not part of the name
end
subsection Fluid
  set Density   = 1000
  set Viscosity = mu
end
subsection Boundary Entrée \#1
  set Type  = flow rate
  set Value = U * \
              t
end
subsection Probe A
  set Point = 0.6; U
end
)";

    double
    number(const Parameters &parameters, const std::string &name)
    {
      return parameters.root().number(name, required, Range::any(), "");
    }

    std::string
    syntax_error(const std::string &text)
    {
      return refusal_of([&] { parameters_of(text); });
    }
  } // namespace

  TEST(ParameterFiles, GiveTheirValues)
  {
    EXPECT_EQ(read_sample_case(parameters_of(sample)),
              "/meshes/a #1.msh 1 1000 0.06666666666666667 0 0 0 0 "
              "entrée #1 1 0.4 0 0 0 0.6 0.2 0 1 -1 ");
  }

  TEST(ParameterFiles, GiveTheSameValuesInEveryDress)
  {
    const std::pair<const char *, const char *> changes[] = {
      {"\n", "\r\n"},
      {"\n  ", "\n\t"},
      {" = ", "="},
      {"set ", "SET\u00a0"},
      {"subsection ", "Subsection \t "},
      {"end", "End # of it \\"},
      {"Boundary", "BOUNDARY "},
      {"flow rate", "Flow  Rate"},
      {"Viscosity", "viscosity"},
      {"1000", "\"1e3\""},
      {"/meshes/a \\#1.msh", "\"\\meshes\\x\\..\\a \\#1.msh\""},
      {"é", "\xe9"}};

    const std::string expected = read_sample_case(parameters_of(sample));
    std::mt19937      random(5);
    for (int trial = 0; trial < 200; ++trial)
      {
        std::string text = (random() % 2 ? "\ufeff" : "") + sample;
        text.resize(text.size() - random() % 2);
        for (const auto &[from, to] : changes)
          if (random() % 2)
            text = replace_all(text, from, to);
        ASSERT_EQ(read_sample_case(parameters_of(text)), expected) << text;
      }
  }

  TEST(ParameterFiles, EndInValuesOrAMessageWhenDamaged)
  {
    std::mt19937 random(6);
    for (int trial = 0; trial < 2000; ++trial)
      {
        std::string text = sample;
        text.replace(random() % text.size(),
                     random() % 4,
                     1,
                     "\\#=,;(\"\n 1"[random() % 10]);

        std::string values, record;
        const auto  message = refusal_of([&] {
          const Parameters parameters = parameters_of(text);
          values                      = read_sample_case(parameters);
          record                      = parameters.as_used();
        });
        if (record.empty())
          ASSERT_THAT(message, ::testing::StartsWith("case.prm")) << text;
        else
          ASSERT_EQ(read_sample_case(parameters_of(record)), values) << text;
      }
  }

  TEST(ParameterFiles, ExplainBadSyntax)
  {
    EXPECT_THAT(syntax_error("\nsubsection A\nset B = 1"),
                says("case.prm:2", "no 'end'"));
    EXPECT_THAT(syntax_error("set A = \\\n1\nend"),
                says("case.prm:3", "closes no"));
    EXPECT_THAT(syntax_error("subsecton A"), says("mean 'subsection'"));
    EXPECT_THAT(syntax_error("Levels = 3"), says("'set Name = value'"));
    EXPECT_THAT(syntax_error("settings = 3"), says("not understood"));
    EXPECT_THAT(syntax_error("set Levels 3"), says("has no '='"));
    EXPECT_THAT(syntax_error("set = 3"), says("name is missing"));
    EXPECT_THAT(syntax_error("\1\2\3"), says("not plain text"));
    EXPECT_THAT(refusal_of([] { Parameters().set("Mesh/Levels"); }),
                says("--set", "has no '='"));
  }

  TEST(ParameterFiles, OverrideOneAnother)
  {
    Parameters parameters =
      parameters_of("set A = 0\nset A = 1\nset B = 1\nset C = 1\nsubsection "
                    "Probe In/Out\nend");
    parameters.read_text("set b = 2\nset C = 2", "more.prm");
    parameters.set(" c = 3");
    parameters.set("probe in/out/X=8/2");
    EXPECT_EQ(number(parameters, "A"), 1);
    EXPECT_EQ(number(parameters, "B"), 2);
    EXPECT_EQ(number(parameters, "C"), 3);
    EXPECT_EQ(parameters.root().where("B"), "more.prm:1: B");
    EXPECT_EQ(parameters.root().where("C"), "--set: C");

    const std::vector<Section> probes = parameters.root().labelled("Probe", "");
    ASSERT_EQ(probes.size(), 1U);
    EXPECT_EQ(probes[0].label(), "In/Out");
    EXPECT_EQ(probes[0].number("X", required, Range::any(), ""), 4);
  }

  TEST(ParameterFiles, HoldPathsFromTheirOwnDirectory)
  {
    const Scratch scratch;
    scratch.write("mes données/b.prm", "set B = ../b.msh");
    Parameters parameters;
    parameters.read_file(
      scratch.write("cases/a.prm",
                    "set A = 'x y.msh'\nsubsection S\ninclude \"..\\mes "
                    "données\\b.prm\"\nend"));
    parameters.set("C=c.msh");

    const Section root = parameters.root();
    EXPECT_EQ(root.path("A", required, ""), scratch.path / "cases/x y.msh");
    EXPECT_EQ(root.subsection("S").path("B", required, ""),
              scratch.path / "b.msh");
    EXPECT_EQ(root.path("C", required, ""),
              std::filesystem::current_path() / "c.msh");
    EXPECT_EQ(root.path("D", "", ""), "");
    EXPECT_THAT(parameters.as_used(),
                says("= " + (scratch.path / "b.msh").string()));
  }

  TEST(ParameterFiles, RefuseBadIncludes)
  {
    const Scratch scratch;
    const auto    syntax_error = [&](const std::string &text) {
      return refusal_of(
        [&] { Parameters().read_file(scratch.write("a.prm", text)); });
    };
    scratch.write("sub/b.prm", "\ninclude ../a.prm");
    scratch.write("end.prm", "end");
    scratch.write("empty.prm", "");
    EXPECT_THAT(syntax_error("include sub/b.prm"), says("b.prm:2", "cycle"));
    EXPECT_THAT(syntax_error("include none.prm"),
                says("a.prm:1", "does not exist"));
    EXPECT_THAT(syntax_error("include sub"), says("is a directory"));
    EXPECT_THAT(syntax_error("subsection A\ninclude end.prm"),
                says("end.prm:1"));
    EXPECT_EQ(syntax_error("include empty.prm\ninclude empty.prm"),
              "(accepted)");
  }

  TEST(ParameterFiles, StateTheirLimits)
  {
    EXPECT_THAT(syntax_error(
                  join(std::vector<std::string>(17, "subsection A"), "\n")),
                says("case.prm:17", "limit is 16"));
    EXPECT_THAT(syntax_error(std::string(5 << 20, '\n')),
                says("limit is 4194304"));

    EXPECT_THAT(syntax_error("include " + std::string(4097, 'a')),
                says("case.prm:1", "limit is 4096"));

    // File n includes file n + 1 twice, up to the last.
    const auto chain = [](const int last) {
      Parameters parameters([&](const std::filesystem::path &path) {
        const int n = std::stoi(path);
        return n == last ? "" :
                           fmt::format("include {}\ninclude {}", n + 1, n + 1);
      });
      return refusal_of([&] { parameters.read_file("0"); });
    };
    EXPECT_THAT(chain(30), says("included files; the limit is 1000"));
    EXPECT_THAT(chain(40), says("nested includes; the limit is 32"));
  }

  TEST(ParameterRecord, HasDefaultsButNotWhatWasLeftOutOnPurpose)
  {
    const Parameters parameters =
      parameters_of("subsection Mesh\nset File = /a\nend");
    read_sample_case(parameters);
    const Section root = parameters.root();
    root.number("Asked twice", 1, Range::any(), "");
    root.number("Asked twice", 2, Range::any(), "");
    root.flag("Watched", root.given("Watched"), "");

    EXPECT_EQ(parameters.as_used(), R"(set Dimension = 2

subsection Mesh
  set File   = /a
  set Levels = 1
end

subsection Solver
  subsection Newton
    set Line search = true
  end
end
)");
  }

  TEST(ParameterRecord, KeepsAwkwardLabels)
  {
    for (const std::string label : {"a#b", "a\\#b", "a\\", "\"a, b\""})
      {
        Parameters parameters = parameters_of(sample);
        parameters.set("Boundary " + label + "/Type=wall");
        const std::string values = read_sample_case(parameters);
        const Parameters  again  = parameters_of(parameters.as_used());
        EXPECT_EQ(read_sample_case(again), values);
        EXPECT_EQ(again.root().labelled("Boundary", "").back().label(), label);
      }
  }

  TEST(ParameterReference, ShowsHelpRangeAndDefault)
  {
    Parameters parameters = Parameters::for_reference();
    parameters.read_text("subsection Fluid\nend\nsubsection Probe A\nend", "");

    parameters.set("Boundary flow rate/Type=flow rate");
    read_sample_case(parameters);

    const std::string file = parameters.as_commented_file();
    EXPECT_THAT(file,
                says("  # [kg/m^3]\n  # Required: above 0\n  # set Density =\n",
                     "# The cells.\nsubsection Mesh\n",
                     "  set Levels = 1\n",
                     "  set Type = flow rate\n"));
    EXPECT_EQ(syntax_error(file), "(accepted)");

    const std::string page = parameters.as_markdown();
    EXPECT_THAT(
      page,
      says("## Solver/Newton\n",
           "| `Levels` | `1` | integer from 1 to 12 | Of refinement. |",
           "| `Surfaces` | the label |",
           "| `Value` | required | formula | Volume \\| time. |"));
  }

  TEST(ParameterFiles, JsonAndXmlGetAHint)
  {
    EXPECT_THAT(refusal_of(
                  [] { parameters_of("\n{\n  \"Dimension\": 2\n}\n"); }),
                says("case.prm", "JSON", "PRM"));
    EXPECT_THAT(refusal_of([] {
                  parameters_of("<?xml version=\"1.0\"?>\n<ParameterHandler>");
                }),
                says("case.prm", "XML", "PRM"));
  }
} // namespace monofsi::testing
