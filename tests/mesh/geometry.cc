// What a CoarseMesh answers, and what the benchmark meshes are.

#include <monofsi/base/errors.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/quality.h>

#include <gmock/gmock.h>

#include <random>

#include "support.h"

namespace monofsi::test
{
  using ::testing::HasSubstr;
  using ::testing::ThrowsMessage;

  namespace
  {
    CoarseMesh
    benchmark(const std::string &name)
    {
      return read_mesh(SOURCE_DIR "/prm/meshes/" + name + ".msh", 0, 1);
    }

    template <typename Member>
    double
    total(const CoarseMesh &mesh, const std::vector<Member> &members)
    {
      double sum = 0;
      for (const Member &member : members)
        sum += mesh.measure(member);
      return sum;
    }

    double
    volume(const CoarseMesh &mesh, const std::string &region)
    {
      return total(mesh, mesh.cells_of({region}, ""));
    }

    double
    area(const CoarseMesh &mesh, const std::vector<std::string> &surfaces)
    {
      return total(mesh, mesh.faces_of(surfaces, ""));
    }
  } // namespace

  TEST(CoarseMesh, MeasuresAParabolicEdgeExactly)
  {
    // A trapezoid, and a cap of 2/3 base times height.
    const double bump = (0.5 + 0.375) / 2 * 0.5 + 2. / 3 * 0.375 * 0.0625;
    EXPECT_NEAR(volume(parse(fixture("curved_9_v22.msh")), "solid"),
                bump,
                1e-9);
    EXPECT_NEAR(volume(parse(fixture("curved_20.neu")), "solid"),
                bump / 2,
                1e-9);
  }

  TEST(CoarseMesh, ScaleMultipliesCoordinates)
  {
    const CoarseMesh mesh = parse_mesh(fixture("channel_3d.neu"), "", 3, 0.01);
    EXPECT_NEAR(mesh.diameter(), 0.01 * std::sqrt(11), 1e-15);
    EXPECT_NEAR(area(mesh, {"inlet"}), 1e-4, 1e-15);
    for (const CellFace &face : mesh.faces_of({"inlet"}, ""))
      EXPECT_NEAR(mesh.normal(face)[0], -1, 1e-12);
  }

  TEST(CoarseMesh, FindsGroupsByNameOrNumber)
  {
    const CoarseMesh mesh = parse(fixture("channel_2d_v41.msh"));
    EXPECT_EQ(mesh.cells_of({"FLUID"}, ""), mesh.cells_of({"1"}, ""));
    EXPECT_EQ(mesh.faces_of({"inlet", "3", "outlet"}, "").size(), 4);
    EXPECT_THAT(
      [&] { mesh.faces_of({"inelt"}, "a.prm:3"); },
      ThrowsMessage<InputError>(
        "a.prm:3: the mesh has no surface 'inelt'. Did you mean 'inlet'?"));
    EXPECT_THAT([&] { mesh.cells_of({"walls"}, ""); },
                ThrowsMessage<InputError>(HasSubstr("only a surface")));
  }

  TEST(CoarseMesh, ListsAnInteriorFaceOnce)
  {
    Sketch sketch{3};
    sketch.add_block(2, {}, 1);
    sketch.tag_plane(1, 2); // from both sides
    const CoarseMesh mesh =
      parse(replaced(sketch.as_unv(), "\n2\n", "\ninterface\n"));
    EXPECT_EQ(mesh.faces_of({"interface"}, "").size(), 4);
    EXPECT_EQ(mesh.faces_of({"untagged"}, "").size(), 24);
  }

  TEST(CoarseMesh, LocatesPoints)
  {
    const CoarseMesh mesh = parse(fixture("curved_27.neu"));
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      {
        const Coordinates reference{0.3, 0.99, 0.6};
        const auto        found = mesh.locate(mesh.position(cell, reference));
        ASSERT_EQ(found.size(), 1);
        EXPECT_EQ(found[0].cell, cell);
        EXPECT_LT(distance(found[0].reference, reference), 1e-10);
      }
    EXPECT_EQ(mesh.locate({1.3125, 0.5, 0.5}).size(), 8);
    EXPECT_EQ(mesh.locate({-1e-5, 0.5, 0.5}).size(), 4);
    EXPECT_TRUE(mesh.locate({-0.01, 0.5, 0.5}).empty());
  }

  TEST(CoarseMesh, LocatesPointsOfATrueCircle)
  {
    const CoarseMesh mesh = benchmark("turek_hron_fluid");
    for (unsigned int step = 3; step < 60; ++step)
      EXPECT_FALSE(mesh
                     .locate({0.2 + 0.05 * std::cos(0.1 * step),
                              0.2 + 0.05 * std::sin(0.1 * step),
                              0})
                     .empty())
        << step;
  }

  TEST(Quality, FindsTheWorstCells)
  {
    Sketch sketch{2};
    sketch.add_block(2, {}, 1);
    sketch.nodes[0].second = {-1, 0, 0};
    for (const unsigned int node : {6, 7, 8})
      sketch.nodes[node].second[1] = 1.25;
    sketch.nodes[5].second[0] = sketch.nodes[8].second[0] = 2.25;

    const MeshQuality quality = measure_quality(parse(sketch.as_ucd()));
    EXPECT_NEAR(quality.least_scaled_jacobian.value, std::sqrt(0.5), 1e-12);
    EXPECT_EQ(quality.least_scaled_jacobian.cell, 0);
    EXPECT_NEAR(quality.largest_aspect_ratio.value, 5, 1e-12);
    EXPECT_EQ(quality.largest_aspect_ratio.cell, 3);
  }

  TEST(CellShape, LiesInItsBox)
  {
    CoarseMesh   mesh = parse(fixture("curved_27.neu"));
    std::mt19937 random(1);
    std::uniform_real_distribution<double> u;
    for (Vector3 &node : mesh.nodes)
      node += 0.2 * Vector3(u(random), u(random), u(random));

    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      {
        const CellShape shape(mesh, cell);
        for (unsigned int trial = 0; trial < 200; ++trial)
          EXPECT_TRUE(shape.bounding_box().contains(
            shape.position({u(random), u(random), u(random)}), 0));
      }
  }

  TEST(Benchmark, TurekHron)
  {
    const CoarseMesh both  = benchmark("turek_hron"),
                     fluid = benchmark("turek_hron_fluid"),
                     flag  = benchmark("turek_hron_flag");
    EXPECT_EQ(both.cells.size(), 246);
    EXPECT_EQ(both.locate({0.6, 0.2, 0}).size(), 4);
    EXPECT_NEAR(volume(both, "fluid") + volume(both, "flag"),
                2.5 * 0.41 - M_PI * 0.05 * 0.05,
                1e-6);
    EXPECT_NEAR(area(both, {"cylinder", "clamp"}), M_PI * 0.1, 1e-5);
    EXPECT_NEAR(area(both, {"inlet", "outlet", "walls"}), 5.82, 1e-12);
    EXPECT_NEAR(volume(fluid, "fluid"), volume(both, "fluid"), 1e-12);
    EXPECT_NEAR(volume(flag, "flag"), volume(both, "flag"), 1e-12);
    EXPECT_NEAR(area(fluid, {"flag"}), area(flag, {"surface"}), 1e-12);
    for (const CoarseMesh *mesh : {&both, &fluid, &flag})
      EXPECT_THROW(area(*mesh, {"untagged"}), InputError);

    const MeshQuality quality = measure_quality(both);
    EXPECT_GT(quality.least_scaled_jacobian.value, 0.6);
    EXPECT_LT(quality.largest_aspect_ratio.value, 5);
  }

  TEST(Benchmark, Blocks)
  {
    for (const auto &[name, center] :
         {std::pair("block_3d", "(0.5, 0.1, 0.1)"),
          std::pair("richter_3d", "(0.45, 0.1, 0.1)")})
      {
        const CoarseMesh mesh = benchmark(name);
        EXPECT_EQ(mesh.cells.size(), 32);
        EXPECT_EQ(mesh.to_string(
                    mesh.center(mesh.cells_of({"block"}, "").at(0))),
                  center);
        EXPECT_NEAR(volume(mesh, "block"), 0.004, 1e-12);
        EXPECT_NEAR(area(mesh, {"inlet", "outlet"}), 0.32, 1e-12);
        EXPECT_NEAR(area(mesh, {"walls"}), 1.78, 1e-12);
        EXPECT_NEAR(area(mesh, {"clamp"}), 0.02, 1e-12);
        EXPECT_NEAR(area(mesh, {"symmetry"}), 0.6, 1e-12);
      }
  }
} // namespace monofsi::test
