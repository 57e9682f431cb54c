// What other programs write beyond their formats' common core. The orders of
// nodes are those of Gmsh's, Salome's and libMesh's sources and Abaqus's
// manual.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <sstream>

#include "../input/support.h"
#include "support.h"

namespace monofsi::test
{
  using ::testing::ElementsAre;
  using ::testing::IsEmpty;
  using testing::says;

  namespace
  {
    /// One element of second order. Its nodes lie in the middle of the corners
    /// that the words of `order` name, and are then sheared along y by a
    /// multiple of x^2. That curves the element but keeps its size.
    struct CurvedElement
    {
      std::vector<Vector3> corners;
      const char          *order;

      std::vector<Vector3>
      nodes() const
      {
        std::vector<Vector3> list;
        std::istringstream   words(order);
        for (std::string word; words >> word;)
          {
            Vector3 &x = list.emplace_back();
            for (const char digit : word)
              x += corners[digit - '0'] / (1. * word.size());
            x[1] += 0.05 * x[0] * x[0];
          }
        return list;
      }

      std::string
      as_unv(const int descriptor) const
      {
        std::string text = "-1\n2411\n", numbers;
        int         n    = 0;
        for (const Vector3 &x : nodes())
          {
            text += fmt::format("{} 1 1 11\n{} {} {}\n", ++n, x[0], x[1], x[2]);
            numbers += fmt::format("{}\n", n);
          }
        return text + fmt::format("-1\n-1\n2412\n1 {} 2 1 7 {}\n{}-1\n",
                                  descriptor,
                                  n,
                                  numbers);
      }

      /// As in Gmsh's files, a line of the element holds 16 numbers.
      std::string
      as_abaqus(const std::string &options) const
      {
        std::string text = "*Node\n", numbers = "1";
        int         n = 0;
        for (const Vector3 &x : nodes())
          {
            text += fmt::format("{}, {}, {}, {}\n", ++n, x[0], x[1], x[2]);
            numbers += fmt::format(",{}{}", n % 16 == 0 ? " \n" : " ", n);
          }
        return text + "*Element, type=" + options + "\n" + numbers + "\n";
      }
    };

    const std::vector<Vector3>
      triangle_of_3  = {{0, 0, 0}, {3, 0, 0}, {0, 2, 0}},
      rectangle_of_6 = {{0, 0, 0}, {3, 0, 0}, {3, 2, 0}, {0, 2, 0}},
      pyramid_of_8   = {{0, 0, 0}, {3, 0, 0}, {3, 2, 0}, {0, 2, 0}, {1, 1, 4}},
      prism_of_12    = {
           {0, 0, 0}, {3, 0, 0}, {0, 2, 0}, {0, 0, 4}, {3, 0, 4}, {0, 2, 4}};

    /// The area or volume of a file that must be read without a warning.
    double
    measure_of(const std::string &text)
    {
      const CoarseMesh mesh =
        parse_mesh(text, "mesh", 0, 1, false, {CellChoice::hexahedra});
      EXPECT_THAT(mesh.warnings, IsEmpty());
      return total_measure(mesh);
    }

    /// A rectangle of 3 by 2 in group 7, with its left side in group 2.
    std::string
    gmsh_rectangle(const std::string &names   = "0\n",
                   const char        *version = "2.2")
    {
      return fmt::format(
        "$MeshFormat\n{} 0 "
        "8\n$EndMeshFormat\n$PhysicalNames\n{}$EndPhysicalNames\n"
        "$Nodes\n4\n1 0 0 0\n2 3 0 0\n3 3 2 0\n4 0 2 0\n$EndNodes\n"
        "$Elements\n2\n1 1 2 2 1 1 4\n2 3 2 7 1 1 2 3 4\n$EndElements\n",
        version,
        names);
    }

    /// Data on that rectangle whose components all have one @p value.
    std::string
    gmsh_view(const std::string &label,
              const int          value,
              const int          n_components = 1)
    {
      std::string text = fmt::format(
        "$ElementData\n1\n\"{}\"\n1\n0\n3\n0\n{}\n1\n2", label, n_components);
      for (int k = 0; k < n_components; ++k)
        text += fmt::format(" {}", value);
      return text + "\n$EndElementData\n";
    }

    CoarseMesh
    with_data(const std::string &text, const std::vector<std::string> &wanted)
    {
      return parse_mesh(
        text, "mesh", 0, 1, false, {CellChoice::automatic, wanted});
    }

    /// "name=value" for all data of a file, under the names that it lists.
    std::vector<std::string>
    listed_values(const std::string &text)
    {
      std::vector<std::string> list;
      for (const auto &[name, unread] : parse(text).data)
        list.push_back(fmt::format(
          "{}={:g}", name, with_data(text, {name}).data.at(name).at(0)));
      return list;
    }

    const std::string abaqus_rectangle =
      "*Node\n1, 0, 0\n2, 3, 0\n3, 3, 2\n4, 0, 2\n*Element, type=CPE4\n1, 1, "
      "2, 3, 4\n";
  } // namespace

  TEST(Unv, ElementsOfSalomeAndLibMesh)
  {
    EXPECT_NEAR(
      measure_of(CurvedElement{triangle_of_3, "0 01 1 12 2 20 012"}.as_unv(42)),
      3,
      1e-12);
    EXPECT_NEAR(
      measure_of(
        CurvedElement{rectangle_of_6, "0 01 1 12 2 23 3 30 0123"}.as_unv(300)),
      6,
      1e-12);
    EXPECT_NEAR(measure_of(CurvedElement{pyramid_of_8,
                                         "0 01 1 12 2 23 3 30 04 14 24 34 4"}
                             .as_unv(114)),
                8,
                1e-12);
  }

  TEST(Unv, NoCellIsMadeOfARigidElementOrACubicOne)
  {
    EXPECT_THAT(refusal(CurvedElement{prism_of_12, "0 1 2 3 4 5"}.as_unv(122)),
                says("type 122 with 6 nodes"));
    EXPECT_THAT(refusal(
                  CurvedElement{triangle_of_3, "0 001 011 1 112 122 2 220 200"}
                    .as_unv(43)),
                says("order 1 or 2"));
  }

  TEST(Unv, DataSetsThatAreNotReadAreNamed)
  {
    const std::string text = CurvedElement{triangle_of_3, "0 1 2"}.as_unv(41);
    EXPECT_THAT(parse(text + "-1\n2414\n1\n-1\n-1\n752\n1\n-1\n").warnings,
                ElementsAre(says("2414", "752")));
  }

  TEST(Ucd, DataThatAreNotReadAreNamed)
  {
    const std::string text = "3 1 0 1 0\n1 0 0\n2 1 0\n3 0 1\n1 1 tri 1 2 3\n";
    EXPECT_THAT(parse(text + "1 1\nE, Pa\n1 5\n").warnings,
                ElementsAre(says("values at nodes or cells")));
    EXPECT_THAT(parse(text).warnings, IsEmpty());
  }

  TEST(Abaqus, PrismsAndPyramidsOfSecondOrder)
  {
    for (const auto &[options, order] :
         {std::pair("C3D13", "0 1 2 3 4 01 12 23 30 04 14 24 34"),
          {"C3D5, ELSET=Volume1", "0 1 2 3 4 01 03 04 12 14 23 24 34"},
          {"C3D5", "0 1 2 3 4 01 03 04 12 14 23 24 34 0123"}})
      EXPECT_NEAR(measure_of(
                    CurvedElement{pyramid_of_8, order}.as_abaqus(options)),
                  8,
                  1e-12)
        << options;
    for (const auto &[options, order] :
         {std::pair("C3D6",
                    "0 1 2 3 4 5 01 02 03 12 14 25 34 35 45 0134 0235 1245"),
          {"C3D15V", "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25 0134 1245 0235"},
          {"C3D15V", "0 1 2 3 4 5 01 12 20 34 45 53 03 14 25"}})
      EXPECT_NEAR(measure_of(
                    CurvedElement{prism_of_12, order}.as_abaqus(options)),
                  12,
                  1e-12)
        << options;
  }

  TEST(Abaqus, MeshioMayWriteMembersWithADecimalPoint)
  {
    const std::string text = abaqus_rectangle + "*ELSET, ELSET=water\n";
    EXPECT_THAT(sizes(parse(text + "1.0\n").regions), ElementsAre("water: 1"));
    EXPECT_THAT(refusal(text + "2.1\n"), says("no set named '2.1'"));
  }

  TEST(Abaqus, AFileOfOneBodyMayNameAnInstanceThatItLacks)
  {
    for (const std::string &body :
         {abaqus_rectangle,
          "*Part, name=Tank\n" + abaqus_rectangle + "*End Part\n"})
      {
        const CoarseMesh mesh =
          parse(body + "*Elset, elset=water, instance=Tank-1\n1\n"
                       "*Nset, nset=left\nTank-1.1, Tank-1.4\n");
        EXPECT_DOUBLE_EQ(mesh.measure(mesh.cells_of({"water"}, "").at(0)), 6);
        EXPECT_DOUBLE_EQ(mesh.measure(mesh.faces_of({"left"}, "").at(0)), 2);
        EXPECT_THAT(mesh.warnings, ElementsAre(says("instances", "TANK-1")));
      }
  }

  TEST(Abaqus, AnInstanceWithItsOwnNodesNeedsNoPart)
  {
    const std::string text = "*Instance, name=Tank-1, part=Tank\n10, 0, 0\n" +
                             abaqus_rectangle + "*End Instance\n";
    const CoarseMesh mesh = parse(text);
    EXPECT_EQ(mesh.to_string(mesh.center(0)), "(11.5, 1)");
    EXPECT_THAT(refusal(text + "*Elset, elset=lid, instance=Lid-1\n1\n"),
                says("no instance named 'Lid-1'"));
  }

  TEST(Gmsh, ANameEndsAtItsClosingQuote)
  {
    const CoarseMesh mesh = parse(gmsh_rectangle(
      "2\n1 2 \"left side\" // the \"in\" side\n2 7 \"2\" pipe\"\n"));
    EXPECT_THAT(sizes(mesh.surfaces),
                ElementsAre("left side: 1", "untagged: 3"));
    EXPECT_THAT(sizes(mesh.regions), ElementsAre("2\" pipe: 1"));
  }

  TEST(Gmsh, NamesInVersion2MayLackTheirDimension)
  {
    for (const char *names :
         {"2\n2 \"left\"\n7 \"9\"\n", "2\n1 2 \"left\"\n2 7 \"9\"\n"})
      {
        const CoarseMesh mesh = parse(gmsh_rectangle(names, "2"));
        EXPECT_THAT(sizes(mesh.surfaces),
                    ElementsAre("left: 1", "untagged: 3"));
        EXPECT_THAT(sizes(mesh.regions), ElementsAre("9: 1"));
        EXPECT_THAT(mesh.warnings, IsEmpty());
      }
  }

  TEST(Gmsh, AGroupWithoutElementsIsNamed)
  {
    EXPECT_THAT(
      parse(gmsh_rectangle("2\n1 3 \"outlet\"\n0 4 \"tip\"\n")).warnings,
      ElementsAre(says("no elements (outlet)")));
  }

  TEST(Gmsh, TheMeshMayBeRepeatedWithEachView)
  {
    const std::string mesh = gmsh_rectangle();
    EXPECT_THAT(listed_values(mesh + gmsh_view("a", 1) + mesh +
                              gmsh_view("b", 2)),
                ElementsAre("a=1", "b=2"));
    EXPECT_THAT(refusal(mesh + replaced(mesh, "3 3 2 0", "3 4 2 0")),
                says("several different meshes"));

    for (const std::string &name : fixtures("channel_3d_v"))
      EXPECT_EQ(fingerprint(parse(fixture(name) + fixture(name))),
                fingerprint(parse(fixture(name))))
        << name;
  }

  TEST(Gmsh, DataThatAreSpeltAlikeStayApart)
  {
    const std::string text = gmsh_rectangle() + gmsh_view("Größe", 1) +
                             gmsh_view("Grüße", 2) + gmsh_view("a b", 3) +
                             gmsh_view("a_b", 4) + gmsh_view("v", 5, 2) +
                             gmsh_view("v_x", 6);
    EXPECT_THAT(listed_values(text),
                ElementsAre("Gr__e=1",
                            "Gr__e_2=2",
                            "a_b=4",
                            "a_b_2=3",
                            "v_x=5",
                            "v_x_2=6",
                            "v_y=5"));
    EXPECT_EQ(parse(text).data_labels.at("Gr__e_2"), "Grüße");
    EXPECT_THAT(parse(text).warnings, IsEmpty());
    EXPECT_THAT(with_data(text, {"Gr__e"}).warnings,
                ElementsAre(says("'Größe'", "'Grüße'", "Gr__e_2")));
  }

  TEST(Gmsh, DataKeepTheirNamesByBytes)
  {
    // The second would be "__" by its characters, which the first is by bytes.
    const std::string text =
      gmsh_rectangle() + gmsh_view("µ", 1) + gmsh_view("αβ", 2);
    const CoarseMesh mesh = with_data(text, {"__", "____"});
    EXPECT_EQ(mesh.data.at("__").at(0), 1);
    EXPECT_EQ(mesh.data.at("____").at(0), 2);
    EXPECT_THAT(listed_values(text), ElementsAre("_=1", "___2=2"));
  }

  TEST(Gmsh, DataOfHigherOrderThanTheCellsGetAWarning)
  {
    const CoarseMesh mesh =
      with_data(gmsh_rectangle() +
                  "$ElementNodeData\n1\n\"a\"\n0\n3\n0\n1\n1\n"
                  "2 9 1 1 1 1 2 2 2 2 3\n$EndElementNodeData\n",
                {"a"});
    EXPECT_THAT(mesh.warnings, ElementsAre(says("'a'", "higher order")));
  }

  TEST(Groups, EachHasATagOfItsOwn)
  {
    // The untagged faces are the second surface, but the file has used 2.
    const CoarseMesh mesh = parse(gmsh_rectangle());
    EXPECT_THAT(mesh.surface_tags(), ElementsAre(2, 3));
    EXPECT_EQ(mesh.faces_of({"Tag 3"}, "").size(), 3);
    EXPECT_THAT(testing::refusal_of([&] { mesh.faces_of({"3"}, ""); }),
                says("no surface '3'"));
  }

  TEST(Groups, OneMayBeTakenFromAnother)
  {
    const CoarseMesh mesh = parse(
      abaqus_rectangle + "*Nset, nset=all\n1, 2, 3, 4\n*Nset, nset=left\n1, 4\n"
                         "*Nset, nset=top without lid\n3, 4\n");
    EXPECT_EQ(mesh.faces_of({"all without left"}, "").size(), 3);
    EXPECT_EQ(mesh.faces_of({"all without left without tag 3"}, "").size(), 2);
    EXPECT_EQ(mesh.faces_of({"top without lid"}, "").size(), 1);
    for (const auto &[name, message] :
         {std::pair("left without all", "leaves nothing"),
          {"all without lefft", "Did you mean 'left'?"}})
      EXPECT_THAT(testing::refusal_of(
                    [&, name = name] { mesh.faces_of({name}, ""); }),
                  says(message));
  }
} // namespace monofsi::test
