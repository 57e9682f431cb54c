// A mesh that cannot work is explained, with a place.

#include <monofsi/base/errors.h>
#include <monofsi/mesh/readers/raw_mesh.h>

#include <gmock/gmock.h>

#include "support.h"

namespace monofsi::test
{
  using ::testing::AllOf;
  using ::testing::HasSubstr;

  namespace
  {
    Sketch
    block(const unsigned int dim, const unsigned int n)
    {
      Sketch sketch{dim};
      sketch.add_block(n, {}, 1);
      return sketch;
    }
  } // namespace

  TEST(Refusal, OtherFiles)
  {
    EXPECT_THAT(refusal(" \n"), HasSubstr("mesh: the file is empty"));
    EXPECT_THAT(refusal("SystemCall \"true\";"), HasSubstr("not a mesh"));
    EXPECT_THAT(refusal("\x89HDF\x1b"), HasSubstr("HDF?'"));
    EXPECT_THAT([] { parse_mesh(fixture("channel.geo"), "a.geo", 0, 1); },
                ::testing::ThrowsMessage<InputError>(HasSubstr("Gmsh script")));
    EXPECT_THROW(read_mesh("no such file", 0, 1), InputError);
  }

  TEST(Refusal, LinesAloneAreNoMesh)
  {
    const std::string nodes = "2 1 0 0 0\n1 0 0 0\n2 3 0 0\n";
    EXPECT_THAT(refusal(nodes + "7 1 line 1 2"), HasSubstr("holds no cells"));
  }

  TEST(Refusal, WrongDimension)
  {
    EXPECT_THAT(refusal(block(2, 1).as_gmsh(), 3), HasSubstr("a 2D mesh"));
    EXPECT_THAT(refusal(block(3, 1).as_gmsh(), 2), HasSubstr("a 3D mesh"));
  }

  TEST(Refusal, A2DMeshOutOfItsPlane)
  {
    Sketch sketch{2};
    sketch.add_block(2, {0, 0, 5}, 1);
    EXPECT_EQ(parse(sketch.as_gmsh()).center(0), Vector3(0.5, 0.5, 0));
    sketch.nodes[8].second[2] = 6;
    EXPECT_THAT(refusal(sketch.as_gmsh()),
                AllOf(HasSubstr("plane z = const"), HasSubstr("element 4")));
  }

  TEST(Refusal, RegionsThatDoNotShareTheirNodes)
  {
    for (const unsigned int dim : {2, 3})
      {
        const auto with_second_block = [&](const Coordinates &corner) {
          Sketch sketch = block(dim, 3);
          sketch.add_block(1, corner, 2);
          return refusal(sketch.as_gmsh());
        };
        for (const double y : {0., 0.3})
          EXPECT_THAT(with_second_block({3, y, 0}),
                      AllOf(HasSubstr("of '1' and"),
                            HasSubstr("of '2' touch without sharing"),
                            HasSubstr("at (3, ")));
        EXPECT_THAT(with_second_block({0.7, 0.7, dim == 3 ? 0.7 : 0}),
                    HasSubstr("overlap at"));
        EXPECT_EQ(with_second_block({3.01, 0, 0}), "accepted");
      }
  }

  TEST(Refusal, HangingNodes)
  {
    Sketch sketch = block(2, 2);
    sketch.nodes.insert(sketch.nodes.end(), {{10, {4, 0, 0}}, {11, {4, 2, 0}}});
    sketch.elements.push_back({5, 2, 1, {2, 9, 8, 10}});
    EXPECT_THAT(refusal(sketch.as_gmsh()), HasSubstr("no hanging ones"));
  }

  TEST(Refusal, ASlitUnlessItIsATaggedBaffle)
  {
    Sketch sketch = block(2, 2);
    sketch.add_block(2, {2, 0, 0}, 1);
    EXPECT_THAT(refusal(sketch.as_gmsh()), HasSubstr("touch without sharing"));
    sketch.tag_plane(2, 5);
    EXPECT_EQ(refusal(sketch.as_gmsh()), "accepted");

    // It does not matter which of a cell's faces comes first.
    std::swap(sketch.elements[1].vertices[1], sketch.elements[1].vertices[2]);
    EXPECT_EQ(refusal(sketch.as_gmsh()), "accepted");
  }

  TEST(Refusal, InvertedAndDegenerateCells)
  {
    const auto with_corner = [](const Coordinates &x) {
      Sketch sketch          = block(2, 1);
      sketch.nodes[3].second = x;
      return refusal(sketch.as_gmsh());
    };
    EXPECT_THAT(with_corner({0.2, 0.2, 0}),
                HasSubstr("element 1 at (0.3, 0.3) is inverted"));
    EXPECT_THAT(with_corner({0.5, 0.5, 0}), HasSubstr("is degenerate"));

    Sketch collapsed                  = block(3, 1);
    collapsed.elements[0].vertices[7] = 6;
    EXPECT_THAT(refusal(collapsed.as_gmsh()),
                HasSubstr("node 7 at two corners"));
  }

  TEST(Refusal, ACellThatOnlyItsCurvedEdgeInverts)
  {
    const std::string text = "8 1 0 0 0\n1 0 0\n2 1 0\n3 1 1\n4 0 1\n"
                             "5 0.5 0.2\n6 1 0.5\n7 0.5 1\n8 0 0.5\n"
                             "1 1 quad2 1 2 3 4 5 6 7 8\n";
    EXPECT_EQ(refusal(text), "accepted");
    EXPECT_THAT(refusal(replaced(text, "0.2", "1.1")), HasSubstr("inverted"));
  }

  TEST(Refusal, ACellFoldedOntoItsNeighbor)
  {
    Sketch sketch = block(2, 2);
    for (const unsigned int node : {2, 5, 8})
      sketch.nodes[node].second[0] = 0.5;
    EXPECT_THAT(refusal(sketch.as_gmsh()),
                AllOf(HasSubstr("elements 1 and 2"), HasSubstr("same side")));
  }

  TEST(Refusal, AStraightCellBesideACurvedOne)
  {
    EXPECT_THAT(refusal("10 2 0 0 0\n1 0 0\n2 1 0\n3 1 1\n4 0 1\n5 0.5 0\n"
                        "6 1.1 0.5\n7 0.5 1\n8 0 0.5\n9 2 0\n10 2 1\n"
                        "1 1 quad2 1 2 3 4 5 6 7 8\n2 1 quad 2 9 10 3\n"),
                HasSubstr("not its curved shape"));
  }

  TEST(Refusal, ThreeCellsOnOneFace)
  {
    Sketch sketch = block(2, 2);
    sketch.nodes.insert(sketch.nodes.end(), {{10, {3, 0, 0}}, {11, {3, 1, 0}}});
    sketch.elements.push_back({5, 2, 1, {1, 9, 4, 10}});
    EXPECT_THAT(refusal(sketch.as_gmsh()),
                HasSubstr(
                  "elements 1, 2 and 5 all share the face at (1, 0.5)"));
  }

  TEST(Refusal, BrokenNumbering)
  {
    Sketch sketch = block(2, 1);
    EXPECT_THAT(refusal(replaced(sketch.as_ucd(), "quad 1", "quad 9")),
                HasSubstr("element 1 uses node 9"));
    sketch.elements.push_back({2, 1, 4, {0, 3}});
    EXPECT_THAT(refusal(sketch.as_ucd()),
                HasSubstr("in the surface '4', is not a face of any cell"));
    sketch.nodes[3].first = 1;
    EXPECT_THAT(refusal(sketch.as_ucd()),
                HasSubstr("two nodes have the number 1"));
  }

  TEST(Refusal, BadCoordinates)
  {
    const std::string text = block(2, 1).as_ucd();
    for (const auto &[x, message] :
         {std::pair("nan", "mesh:3: expected a coordinate"),
          std::pair("1,5", "decimal point"),
          std::pair("1e200", "the limit is 1e+30")})
      EXPECT_THAT(refusal(replaced(text, "\n2 1", std::string("\n2 ") + x)),
                  HasSubstr(message));
    EXPECT_THROW(parse_mesh(text, "mesh", 0, 1e-200), InputError);
  }

  TEST(Limits, CountsAllocateNothing)
  {
    EXPECT_THAT(refusal("999999999999 1 0 0 0\n"), HasSubstr("only 21 bytes"));
    EXPECT_THAT(refusal("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n"
                        "1 999999999999 1 9\n2 1 0 999999999999\n1\n"),
                HasSubstr("cut short"));
  }

  TEST(Limits, SetsCannotOutgrowTheFile)
  {
    std::string text = block(2, 1).as_abaqus();

    text += "*Elset, elset=a\n1\n";
    for (unsigned int doubling = 0; doubling < 60; ++doubling)
      text += "a\n";
    EXPECT_THAT(refusal(text), HasSubstr("members in all"));
  }

  TEST(Limits, NumberOfCells)
  {
    RawMesh raw("mesh", 0);
    for (long id = 0; id < long(mesh_limits::cells); ++id)
      raw.add_element(id, element_types::hex8);
    EXPECT_THAT([&] { raw.add_element(-1, element_types::hex8); },
                ::testing::ThrowsMessage<InputError>(
                  HasSubstr("more than 5000000 hexahedra")));
  }

  TEST(Limits, NumberOfGroups)
  {
    Sketch sketch = block(2, 1);
    for (long g = 1; g <= long(mesh_limits::groups); ++g)
      sketch.elements.push_back({g + 1, 0, g, {0}});
    EXPECT_THAT(refusal(sketch.as_ucd()), HasSubstr("more than 100000 groups"));
  }
} // namespace monofsi::test
