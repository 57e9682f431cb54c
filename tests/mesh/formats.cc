// Each format gives the same mesh, and each one's own features are understood.

#include <gmock/gmock.h>

#include <algorithm>

#include "support.h"

namespace monofsi::test
{
  using ::testing::ElementsAre;
  using ::testing::HasSubstr;

  namespace
  {
    /// UCD has only numbers. They are those of channel.geo.
    CoarseMesh
    read_channel(const std::string &name)
    {
      const std::array names{
        "", "fluid", "solid", "inlet", "outlet", "walls", "clamp"};

      CoarseMesh mesh = parse(fixture(name));
      if (name.find("ucd") != std::string::npos)
        {
          for (auto &region : mesh.regions)
            region.name = names.at(std::stoul(region.name));
          for (auto &surface : mesh.surfaces)
            surface.name = names.at(std::stoul(surface.name));
        }
      return mesh;
    }

  } // namespace

  TEST(Formats, AllGiveOneMesh)
  {
    // Cells of 8 and 20 nodes are completed to those of 9 and 27.
    for (const auto &[prefix, model] :
         {std::pair("channel_2d", "channel_2d_v41.msh"),
          std::pair("channel_3d", "channel_3d_v41.msh"),
          std::pair("curved_8", "curved_9_v22.msh"),
          std::pair("curved_9", "curved_9_v22.msh"),
          std::pair("curved_2", "curved_27_v22.msh")})
      for (const std::string &name : fixtures(prefix))
        {
          SCOPED_TRACE(name);
          const CoarseMesh mesh     = read_channel(name);
          const CoarseMesh expected = read_channel(model);
          expect_consistent(mesh);
          EXPECT_EQ(fingerprint(mesh), fingerprint(expected));

          ASSERT_EQ(mesh.nodes.size(), expected.nodes.size());
          for (std::size_t n = 0; n < mesh.nodes.size(); ++n)
            EXPECT_LT(distance(mesh.nodes[n], expected.nodes[n]), 1e-8);
        }
  }

  TEST(Formats, EncodingsAndLineEndsDoNotMatter)
  {
    for (const std::string &name : fixtures("channel_2d"))
      if (name.find("binary") == std::string::npos)
        {
          const std::string plain   = fixture(name);
          std::string       windows = "\xef\xbb\xbf", utf16 = "\xff\xfe", web;
          for (const char c : plain)
            {
              windows += c == '\n' ? "\r\n" : std::string(1, c);
              utf16 += {c, '\0'};
              web += c == ' ' ? "\u00a0" : std::string(1, c);
            }
          for (const std::string &text : {windows, utf16, web})
            EXPECT_EQ(fingerprint(parse(text)), fingerprint(parse(plain)))
              << name;
        }
  }

  TEST(Gmsh, ACellListedForEachOfItsGroupsIsOneCell)
  {
    Sketch sketch{2};
    sketch.add_block(2, {}, 1);
    sketch.elements.push_back({5, 2, 7, sketch.elements[0].vertices});
    sketch.tag_plane(0, 3);
    sketch.tag_plane(0, 4);

    const CoarseMesh mesh = parse(sketch.as_gmsh());
    EXPECT_EQ(mesh.cells.size(), 4);
    EXPECT_THAT(sizes(mesh.regions), ElementsAre("1: 4", "7: 1"));
    EXPECT_THAT(sizes(mesh.surfaces),
                ElementsAre("3: 2", "4: 2", "untagged: 6"));
    EXPECT_EQ(mesh.cells_of({"1", "7"}, "").size(), 4);
    EXPECT_EQ(mesh.faces_of({"3", "4"}, "").size(), 2);
  }

  TEST(Gmsh, GroupZeroIsUntagged)
  {
    Sketch sketch{3};
    sketch.add_block(1, {}, 0);
    sketch.tag_plane(0, 0);
    const CoarseMesh mesh = parse(sketch.as_gmsh());
    EXPECT_THAT(sizes(mesh.regions), ElementsAre("untagged: 1"));
    EXPECT_THAT(sizes(mesh.surfaces), ElementsAre("untagged: 6"));
  }

  TEST(Gmsh, OtherSectionsArePassedOver)
  {
    const std::string text = fixture("channel_2d_v41.msh");
    EXPECT_EQ(fingerprint(parse("$Comments\nby hand\n$EndComments\n" + text +
                                "$NodeData\n1\n\"p\"\n$EndNodeData\n")),
              fingerprint(parse(text)));
  }

  TEST(Gmsh, BinaryMayHaveTheOtherByteOrder)
  {
    const auto reversed = [](auto... values) {
      std::string bytes;
      const auto  append = [&](const auto value) {
        const char *first = reinterpret_cast<const char *>(&value);
        bytes.append(std::reverse_iterator(first + sizeof(value)),
                     std::reverse_iterator(first));
      };
      (append(values), ...);
      return bytes;
    };
    const CoarseMesh mesh = parse(
      "$MeshFormat\n2.2 1 8\n" + reversed(1) + "\n$EndMeshFormat\n$Nodes\n4\n" +
      reversed(1, 0., 0., 0., 2, 2., 0., 0., 3, 2., 3., 0., 4, 0., 3., 0.) +
      "\n$EndNodes\n$Elements\n1\n" + reversed(3, 1, 1, 1, 5, 1, 2, 3, 4) +
      "\n$EndElements\n");
    EXPECT_DOUBLE_EQ(mesh.measure(mesh.cells_of({"5"}, "").at(0)), 6);
  }

  TEST(Gmsh, OtherVersionsAndOrdersAreExplained)
  {
    const std::string text = fixture("channel_2d_v22.msh");
    EXPECT_THAT(refusal(replaced(text, "2.2 0 8", "3 0 8")),
                HasSubstr("mesh:2: this is version 3 "));
    EXPECT_THAT(refusal(replaced(text, "\n11 3 2", "\n11 36 2")),
                HasSubstr("Mesh.ElementOrder = 2"));
  }

  TEST(Gmsh, Formats1And4AreRead)
  {
    const std::string nodes = "1 0 0 0\n2 3 0 0\n3 3 2 0\n4 0 2 0\n";
    for (const std::string &text :
         {"$NOD\n4\n" + nodes +
            "$ENDNOD\n$ELM\n2\n1 1 7 1 2 2 3\n2 3 5 1 4 1 2 3 4\n$ENDELM\n",
          "$MeshFormat\n4 0 8\n$EndMeshFormat\n$Entities\n0 1 1 0\n"
          "9 3 0 0 3 2 0 1 7 0\n8 0 0 0 3 2 0 1 5 0\n$EndEntities\n"
          "$Nodes\n1 4\n8 2 0 4\n" +
            nodes +
            "$EndNodes\n"
            "$Elements\n2 2\n9 1 1 1\n1 2 3\n8 2 3 1\n2 1 2 3 "
            "4\n$EndElements\n"})
      {
        const CoarseMesh mesh = parse(text);
        EXPECT_DOUBLE_EQ(mesh.measure(mesh.cells_of({"5"}, "").at(0)), 6);
        EXPECT_EQ(mesh.to_string(mesh.center(mesh.faces_of({"7"}, "").at(0))),
                  "(3, 1)");
      }
  }

  TEST(Gambit, NewerVersionsOfGmshWriteGambitsOwnOrder)
  {
    std::string       text  = fixture("channel_3d.neu");
    const std::size_t title = text.find('\n', text.find("NEUTRAL FILE")) + 1;
    text.replace(
      title,
      text.find('\n', text.find("PROGRAM:")) - title,
      "Gmsh mesh in GAMBIT neutral file format\nPROGRAM: Gmsh VERSION: 4.13.1");
    EXPECT_EQ(fingerprint(parse(text)),
              fingerprint(parse(fixture("channel_3d.neu"))));
  }

  TEST(Gambit, AMaterialMayBeARealNumber)
  {
    const std::string text    = fixture("channel_2d.neu");
    std::string       changed = text;
    changed.insert(text.find(" NFLAGS:"), ".000");
    EXPECT_EQ(fingerprint(parse(changed)), fingerprint(parse(text)));
  }

  TEST(Gambit, AFlagMayStandWhereNoneIsAnnounced)
  {
    const std::string text    = fixture("channel_2d.neu");
    std::string       changed = text;
    changed[text.find('\n', text.find("NFLAGS:")) - 1] = '0';
    ASSERT_NE(changed, text);
    EXPECT_EQ(fingerprint(parse(changed)), fingerprint(parse(text)));
  }

  TEST(Gambit, ATitleWinsOverANumber)
  {
    // The solid is group 2, with the title 1.
    const CoarseMesh mesh =
      parse(replaced(fixture("channel_2d.neu"), "solid", "1"));
    EXPECT_EQ(mesh.cells_of({"1"}, "").size(), 1);
    EXPECT_EQ(mesh.cells_of({"2"}, "").size(), 1);
    EXPECT_EQ(mesh.cells_of({"fluid"}, "").size(), 5);
  }

  TEST(Gambit, TitlesMayHoldBlanksAndNumbers)
  {
    const CoarseMesh mesh =
      parse(replaced(fixture("channel_2d.neu"), "     inlet", "main gap 1"));
    EXPECT_EQ(mesh.faces_of({"Main  gap 1"}, "").size(), 2);
  }

  TEST(Ucd, EveryShapeIsRead)
  {
    const std::string nodes = "7 1 0 0 0\n1 0 0 0\n2 3 0 0\n3 0 3 0\n4 0 0 "
                              "2\n5 3 0 2\n6 0 3 2\n7 3 3 0\n";
    for (const auto &[element, size] : {std::pair("tri 1 2 3", 4.5),
                                        std::pair("tet 1 2 3 4", 3.),
                                        std::pair("prism 1 2 3 4 5 6", 9.),
                                        std::pair("pyr 4 1 2 7 3", 6.)})
      for (const CellChoice cells :
           {CellChoice::simplices, CellChoice::hexahedra})
        {
          const CoarseMesh mesh =
            parse_mesh(nodes + "7 1 " + element, "mesh", 0, 1, false, {cells});
          double sum = 0;
          for (const unsigned int cell : mesh.cells_of({"1"}, ""))
            sum += mesh.measure(cell);
          EXPECT_NEAR(sum, size, 1e-12) << element;
        }
  }

  TEST(Ucd, ZeroIsAGroupLikeAnyOther)
  {
    Sketch sketch{2};
    sketch.add_block(1, {}, 0);
    sketch.tag_plane(0, 0);
    const CoarseMesh mesh = parse("# a comment\n" + sketch.as_ucd());
    EXPECT_THAT(sizes(mesh.regions), ElementsAre("0: 1"));
    EXPECT_THAT(sizes(mesh.surfaces), ElementsAre("0: 1", "untagged: 3"));
  }

  TEST(Ucd, AWrongCountIsNoticed)
  {
    const std::string text = fixture("channel_2d_ucd.inp");
    EXPECT_THAT(refusal(replaced(text, "12 16", "12 15")),
                HasSubstr("mesh:29: more elements follow"));
    EXPECT_THAT(refusal(replaced(text, "12 16", "13 16")),
                HasSubstr("mesh:14: expected a coordinate"));
  }

  TEST(Unv, GroupsOfEdgesCellsAndNodes)
  {
    const CoarseMesh mesh = parse(fixture("two_squares_salome.unv"));
    expect_consistent(mesh);
    EXPECT_THAT(sizes(mesh.regions), ElementsAre("plate: 2"));
    EXPECT_THAT(sizes(mesh.surfaces),
                ElementsAre("left side: 1", "top: 2", "untagged: 3"));
  }
} // namespace monofsi::test
