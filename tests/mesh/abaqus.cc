// Input files as Abaqus/CAE and the users of CalculiX write them.

#include <gmock/gmock.h>

#include "../input/support.h"
#include "support.h"

namespace monofsi::test
{
  using ::testing::ElementsAre;
  using ::testing::HasSubstr;
  using testing::says;
  using ::testing::UnorderedElementsAre;

  namespace
  {
    /// Two unit squares side by side.
    const std::string strip_nodes =
      "1, 0, 0\n2, 1, 0\n3, 2, 0\n4, 0, 1\n5, 1, 1\n6, 2, 1\n";
    const std::string strip_cells =
      "*Element, type=CPE4\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n";
    const std::string strip = "*Node\n" + strip_nodes + strip_cells;

    std::string
    assembly(const std::string &in_part, const std::string &in_assembly)
    {
      return "*Part, name=Strip\n" + strip + in_part +
             "*End Part\n*Assembly, name=Assembly\n"
             "*Instance, name=Strip-1, part=Strip\n*End Instance\n" +
             in_assembly + "*End Assembly\n";
    }

    std::string
    region_at(const CoarseMesh &mesh, const std::string &name)
    {
      std::string list;
      for (const unsigned int cell : mesh.cells_of({name}, ""))
        list += mesh.to_string(mesh.center(cell));
      return list;
    }

    std::string
    surface_at(const CoarseMesh &mesh, const std::string &name)
    {
      std::string list;
      for (const CellFace &face : mesh.faces_of({name}, ""))
        list += mesh.to_string(mesh.center(face));
      return list;
    }
  } // namespace

  TEST(Abaqus, SetsSurfacesAndAnInstance)
  {
    const CoarseMesh mesh = parse(fixture("two_cubes_cae.inp"));
    EXPECT_THAT(sizes(mesh.regions),
                ElementsAre("Water: 1", "Soft wall: 1", "Both: 2", "Clamp: 1"));
    EXPECT_THAT(sizes(mesh.surfaces),
                UnorderedElementsAre("Inlet: 1",
                                     "Floor: 2",
                                     "Skin: 5",
                                     "Clamp: 1",
                                     "Seam: 1",
                                     "End: 1",
                                     "untagged: 3"));

    const auto center = [&](const char *name) {
      return mesh.to_string(mesh.center(mesh.faces_of({name}, "").at(0)));
    };
    EXPECT_EQ(center("inlet"), "(10, 0.5, 0.5)");
    EXPECT_EQ(center("floor"), "(10.5, 0.5, 0)");
    EXPECT_EQ(center("seam"), "(11, 0.5, 0.5)");
    EXPECT_EQ(center("clamp"), "(12, 0.5, 0.5)");
  }

  TEST(Abaqus, FacesHaveAbaqusNumbers)
  {
    const auto centers = [](const unsigned int dim) {
      Sketch sketch{dim};
      sketch.add_block(1, {}, 1);
      std::string list;
      for (unsigned int side = 1; side <= 2 * dim; ++side)
        {
          const CoarseMesh mesh =
            parse(sketch.as_abaqus() + "*Surface, name=s\n1, S" +
                  std::to_string(side));
          list += mesh.to_string(mesh.center(mesh.faces_of({"s"}, "").at(0)));
        }
      return list;
    };
    EXPECT_EQ(centers(2), "(0.5, 0)(1, 0.5)(0.5, 1)(0, 0.5)");
    EXPECT_EQ(centers(3),
              "(0.5, 0.5, 0)(0.5, 0.5, 1)(0.5, 0, 0.5)"
              "(1, 0.5, 0.5)(0.5, 1, 0.5)(0, 0.5, 0.5)");
  }

  TEST(Abaqus, FacesOfTetrahedraAndPrisms)
  {
    const std::string nodes = "*Node\n1, 0, 0, 0\n2, 6, 0, 0\n3, 0, 6, 0\n4, "
                              "0, 0, 6\n5, 6, 0, 6\n6, 0, 6, 6\n";
    const auto normals = [&](const std::string &element, const unsigned int n) {
      std::string list;
      for (unsigned int side = 1; side <= n; ++side)
        {
          const CoarseMesh mesh =
            parse(nodes + element + "\n*Surface, name=s\n1, S" +
                  std::to_string(side));
          for (const CellFace &face : mesh.faces_of({"s"}, ""))
            for (const double x : Coordinates(mesh.normal(face)))
              list += x > 0.1 ? "+" : x < -0.1 ? "-" : "0";
          list += " ";
        }
      return list;
    };
    EXPECT_EQ(normals("*Element, type=C3D4\n1, 1, 2, 3, 4", 4),
              "00- 0-0 +++ -00 ");
    EXPECT_EQ(normals("*Element, type=C3D6\n1, 1, 2, 3, 4, 5, 6", 5),
              "00- 00+ 0-00-0 ++0++0 -00-00 ");
  }

  TEST(Abaqus, TwoSetsOfOneNameStayTwo)
  {
    const CoarseMesh mesh =
      parse(assembly("*Elset, elset=Set-1\n1\n",
                     "*Elset, elset=Set-1, instance=Strip-1\n2\n"));
    EXPECT_EQ(region_at(mesh, "Strip-1.Set-1"), "(0.5, 0.5)");
    EXPECT_EQ(region_at(mesh, "Strip.Set-1"), "(0.5, 0.5)");
    EXPECT_EQ(region_at(mesh, "Assembly.Set-1"), "(1.5, 0.5)");
    EXPECT_THAT(testing::refusal_of([&] { region_at(mesh, "Set-1"); }),
                says("Strip-1.Set-1", "Assembly.Set-1"));
  }

  TEST(Abaqus, AnEdgeOfTheAssemblyDoesNotGrowARegionOfThePart)
  {
    // CAE writes the nodes of a chosen edge, and the cells beside it.
    const CoarseMesh mesh =
      parse(assembly("*Nset, nset=Set-1\n1, 2, 4, 5\n*Elset, elset=Set-1\n1\n",
                     "*Nset, nset=Set-1, instance=Strip-1\n3, 6\n*Elset, "
                     "elset=Set-1, instance=Strip-1\n2\n"));
    EXPECT_EQ(region_at(mesh, "Set-1"), "(0.5, 0.5)");
    EXPECT_EQ(surface_at(mesh, "Set-1"), "(2, 0.5)");
  }

  TEST(Abaqus, ReferencePointsAndRigidPartsAddNoCells)
  {
    const CoarseMesh mesh =
      parse("*Part, name=Punch\n*End Part\n" +
            assembly("",
                     "*Instance, name=Punch-1, part=Punch\n*Node\n1, 7, 7\n"
                     "*Surface, type=SEGMENTS, name=Tip\nSTART, 0, 2\nLINE, 2, "
                     "2\n*End Instance\n"
                     "*Node\n1, 5, 5\n*Nset, nset=Handle\n1\n"));
    EXPECT_EQ(region_at(mesh, "untagged"), "(0.5, 0.5)(1.5, 0.5)");
    EXPECT_THAT(mesh.warnings, ElementsAre(HasSubstr("Tip")));
  }

  TEST(Abaqus, InstancesAreMovedThenTurnedAndJoined)
  {
    // The second stands upright at the end of the first.
    const CoarseMesh mesh =
      parse(assembly("*Elset, elset=Far\n2\n",
                     "*Instance, name=Strip-2, part=Strip\n3, 0, 0\n3, 0, 0, "
                     "3, 0, 1, 90\n*End Instance\n"));
    expect_consistent(mesh);
    EXPECT_EQ(region_at(mesh, "Strip-1.Far"), "(1.5, 0.5)");
    EXPECT_EQ(region_at(mesh, "Strip-2.Far"), "(2.5, 1.5)");
    EXPECT_EQ(mesh.vertices.size(), 10);
    EXPECT_THAT(mesh.warnings, ElementsAre(HasSubstr("2 nodes coincide")));
  }

  TEST(Abaqus, TwoInstancesInOnePlaceAreRefused)
  {
    EXPECT_THAT(refusal(assembly(
                  "", "*Instance, name=Strip-2, part=Strip\n*End Instance\n")),
                says("element 1 at", "lies on an element of another instance"));
  }

  TEST(Abaqus, NodesMayBeGivenInOtherSystems)
  {
    const CoarseMesh shifted = parse("*System\n5, 0, 0, 5, 1, 0\n" + strip);
    EXPECT_EQ(region_at(shifted, "untagged"), "(4.5, 0.5)(4.5, 1.5)");

    const CoarseMesh sector =
      parse("*Node, system=C\n1, 1, 0\n2, 2, 0\n3, 2, 90\n4, 1, 90\n*Element, "
            "type=CPS4\n1, 1, 2, 3, 4\n");
    EXPECT_NEAR(sector.measure(0), 1.5, 1e-14);
  }

  TEST(Abaqus, ANodeMayHaveMoreFields)
  {
    for (const char *line : {"5, 1, 1, ,\n", "5, 1, 1, 0, 0., 0.6, 0.8\n"})
      EXPECT_EQ(fingerprint(parse(replaced(strip, "5, 1, 1\n", line))),
                fingerprint(parse(strip)));
  }

  TEST(Abaqus, SurplusNodesOfAnElementGetAWarning)
  {
    const CoarseMesh mesh = parse(replaced(strip, "5, 4\n", "5, 4, 6,\n"));
    EXPECT_EQ(fingerprint(mesh), fingerprint(parse(strip)));
    EXPECT_THAT(mesh.warnings,
                ElementsAre(says("node numbers beyond", "CPE4")));
  }

  TEST(Abaqus, SetsOfNodesFromElementsAndWideRanges)
  {
    const CoarseMesh mesh = parse(
      replaced(strip, "2, 2, 3, 6, 5", "90000000, 2, 3, 6, 5") +
      "*Element, type=T2D2, elset=bar\n7, 3, 6\n*Nset, nset=end, elset=bar\n"
      "*Elset, elset=all, generate\n1, 90000000\n");
    EXPECT_EQ(surface_at(mesh, "end"), "(2, 0.5)");
    EXPECT_EQ(region_at(mesh, "all"), "(0.5, 0.5)(1.5, 0.5)");
  }

  TEST(Abaqus, SurfacesAreCombined)
  {
    const CoarseMesh mesh = parse(
      strip +
      "*Surface, name=low\n1, S1\n2, S1\n*Surface, name=corner\n2, S1\n2, S2\n"
      "*Surface, name=both, combine=intersection\nlow, corner\n"
      "*Surface, name=rest, combine=difference\nlow, corner\n");
    EXPECT_EQ(surface_at(mesh, "both"), "(1.5, 0)");
    EXPECT_EQ(surface_at(mesh, "rest"), "(0.5, 0)");
  }

  TEST(Abaqus, EveryFamilyIsACell)
  {
    for (const char *type : {"DCAX4",
                             "CGAX4R",
                             "ACAX4",
                             "COH2D4",
                             "CPEG4HT",
                             "DC2D4",
                             "S4R",
                             "M3D4"})
      EXPECT_EQ(parse(replaced(strip, "CPE4", type)).cells.size(), 2) << type;

    Sketch brick{3};
    brick.add_block(1, {}, 1);
    for (const char *type :
         {"F3D8", "COH3D8", "DCC3D8", "C3D8I", "EC3D8R", "SC8R"})
      EXPECT_DOUBLE_EQ(
        parse(replaced(brick.as_abaqus(), "C3D8", type)).measure(0), 1)
        << type;
  }

  TEST(Abaqus, WhatIsNoCellGetsOneWarning)
  {
    const CoarseMesh mesh = parse(
      strip + "*Element, type=SPRINGA\n3, 1, 6\n4, 3, 4\n*Element, "
              "type=GAPUNI\n5, 1, 3\n"
              "*Element, type=B21\n6, 1, 5\n*Element, type=DCOUP3D\n7, 2\n");
    EXPECT_EQ(mesh.cells.size(), 2);
    EXPECT_THAT(mesh.warnings,
                ElementsAre(
                  says("2 of type SPRINGA", "GAPUNI", "B21", "DCOUP3D")));
    EXPECT_THAT(parse(strip).warnings, ElementsAre());
  }

  TEST(Abaqus, WhatWouldChangeTheMeshIsNotPassedOver)
  {
    for (const auto &[addition, message] :
         {std::pair("*Ngen\n1, 3", "*Ngen is not supported"),
          std::pair("*Node\n13, 0,5, 1,5, 2,5", "decimal point"),
          std::pair("*Element, type=U1", "'U1' cannot be used"),
          std::pair("*Elset, elset=A\nB", "no set named 'B'"),
          std::pair("*Instance, name=A, part=B", "no part named 'B'"),
          std::pair("*Surface, name=A\n1, S7", "has no face 'S7'")})
      EXPECT_THAT(refusal(strip + addition), HasSubstr(message));
  }

  TEST(Abaqus, AdviceDoesNotSpeakOfGmsh)
  {
    EXPECT_THAT(refusal("*Node\n" + strip_nodes),
                ::testing::AllOf(says("*Element"),
                                 ::testing::Not(says("Gmsh"))));
  }

  TEST(Abaqus, IncludesAreFollowed)
  {
    const testing::Scratch folder;
    folder.write("parts/nodes.txt", strip_nodes);
    folder.write("parts/cells.inp", strip_cells + "*Include, file=sets.inp\n");
    folder.write("parts/sets.inp", "*Elset, elset=left\n1\n");
    for (const char *nodes : {"*Node\n*Include, input=parts/nodes.txt\n",
                              "*Node, input=parts\\nodes.txt\n"})
      {
        const auto file =
          folder.write("job.inp",
                       nodes + std::string("*INCLUDE,INPUT=parts/cells.inp\n"));
        EXPECT_EQ(region_at(read_mesh(file, 2, 1), "left"), "(0.5, 0.5)");
      }
  }

  TEST(Abaqus, IncludesStayInTheDirectoryAndEnd)
  {
    const testing::Scratch folder;
    const auto             outside = folder.write("outside.inp", strip);
    folder.write("job/broken.inp", "*Node\n1, 0, 0\n2, x, 0\n");
    std::filesystem::create_symlink(outside, folder.path / "job/link.inp");
    std::filesystem::create_directory(folder.path / "job/folder");

    for (const auto &[name, message] :
         {std::pair<std::string, std::string>("../outside.inp",
                                              "outside the mesh's directory"),
          {outside.string(), "outside the mesh's directory"},
          {"link.inp", "outside the mesh's directory"},
          {"job.inp", "includes itself"},
          {"missing.inp", "job.inp:2: "},
          {"folder", "job.inp:2: "},
          {"broken.inp", "broken.inp:3: "}})
      {
        const auto file =
          folder.write("job/job.inp",
                       "*Heading\n*Include, input=" + name + "\n");
        EXPECT_THAT(testing::refusal_of([&] { read_mesh(file, 2, 1); }),
                    HasSubstr(message))
          << name;
      }
  }
} // namespace monofsi::test
