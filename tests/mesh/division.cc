// Dividing mixed elements keeps their volume and their quality.

#include <monofsi/mesh/quality.h>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>
#include <random>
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
    /// One layer of hexahedra and prisms of second order over a square of n by
    /// n unit squares. The layer is twisted and then bent, by two shears that
    /// keep its volume and that the elements represent exactly.
    struct Shell
    {
      unsigned int n         = 2;
      double       thickness = 0.03;

      /// How far the upper side is shifted along x for each unit of y.
      double twist = 0;

      /// The factor of x^2 in the height.
      double bend = 0;

      /// Puts a pyramid of height 1/2 on the first hexahedron.
      bool has_pyramid = false;

      /// Any other seed than zero shuffles the elements, and turns, mirrors,
      /// scales and moves the shell.
      unsigned int seed = 0;

      double
      scale() const
      {
        return seed == 0 ? 1 : std::pow(10., static_cast<int>(seed % 9) - 6);
      }

      double
      volume() const
      {
        return (n * n * thickness + (has_pyramid ? 1 / 6. : 0)) *
               std::pow(scale(), 3);
      }

      Vector3
      map(const Vector3 &u) const
      {
        const double  x = u[0] + twist * u[1] * std::min(u[2] / thickness, 1.);
        const Vector3 point(x, u[1], u[2] + bend * x * x);
        if (seed == 0)
          return point;
        Vector3 normal(std::sin(seed), std::cos(3. * seed), 0.5);
        normal /= normal.norm();
        return scale() * Vector3(point - 2 * (point * normal) * normal +
                                 Vector3(1000, -300, 70));
      }

      /// A Gmsh file.
      std::string
      text() const
      {
        std::map<Coordinates, std::size_t> numbers;
        std::string                        nodes;
        std::vector<std::string>           elements;

        // Each word of the @p order names the corners round one node.
        const auto add = [&](const int                   type,
                             const std::vector<Vector3> &corners,
                             const char                 *order) {
          std::string &line =
            elements.emplace_back(fmt::format("{} 2 1 1", type));
          std::istringstream words(order);
          for (std::string word; words >> word;)
            {
              Vector3 u;
              for (const char digit : word)
                u += corners[digit - '0'] / (1. * word.size());
              Coordinates key{};
              for (unsigned int k = 0; k < 3; ++k)
                key[k] = std::round(1e9 * u[k]);
              const auto [node, is_new] =
                numbers.try_emplace(key, numbers.size() + 1);
              if (const Vector3 x = map(u); is_new)
                nodes +=
                  fmt::format("{} {} {} {}\n", node->second, x[0], x[1], x[2]);
              line += fmt::format(" {}", node->second);
            }
        };

        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int j = 0; j < n; ++j)
            {
              std::vector<Vector3> c;
              for (const double z : {0., thickness})
                for (const auto &[x, y] :
                     {std::pair(0., 0.), {1., 0.}, {1., 1.}, {0., 1.}})
                  c.emplace_back(i + x, j + y, z);

              const char *prism =
                "0 1 2 3 4 5 01 02 03 12 14 25 34 35 45 0134 0235 1245";
              if ((i + j) % 2 == 0)
                add(12,
                    c,
                    "0 1 2 3 4 5 6 7 01 03 04 12 15 23 26 37 45 47 56 67 "
                    "0123 0145 0347 1256 2367 4567 01234567");
              else
                for (const unsigned int k : {1, 3})
                  add(13, {c[0], c[k], c[2], c[4], c[4 + k], c[6]}, prism);
              if (has_pyramid && i + j == 0)
                add(14,
                    {c[4], c[5], c[6], c[7], {0.5, 0.5, 0.5 + thickness}},
                    "0 1 2 3 4 01 03 04 12 14 23 24 34 0123");
            }

        if (seed != 0)
          std::shuffle(elements.begin(), elements.end(), std::mt19937(seed));
        std::string list;
        for (std::size_t e = 0; e < elements.size(); ++e)
          list += fmt::format("{} {}\n", e + 1, elements[e]);
        return fmt::format(
          "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{}"
          "$EndNodes\n$Elements\n{}\n{}$EndElements\n",
          numbers.size(),
          nodes,
          elements.size(),
          list);
      }

      CoarseMesh
      read(const CellChoice cells       = CellChoice::automatic,
           const bool       may_improve = true) const
      {
        return parse_mesh(
          text(), "mesh", 0, 1, false, {cells, {}, may_improve});
      }
    };

    double
    quality_of(const CoarseMesh &mesh)
    {
      return measure_quality(mesh).least_scaled_jacobian.value;
    }
  } // namespace

  TEST(Division, AGoodCutIsKept)
  {
    const CoarseMesh mesh = Shell{2, 0.3, 0.05, 0.1}.read();
    EXPECT_EQ(mesh.cells.size(), 2 * 6 + 4 * 3);
    EXPECT_FALSE(mesh.has_improved_division);
    EXPECT_THAT(mesh.warnings, IsEmpty());
  }

  TEST(Division, ACutThatInvertsGivesWayToASplit)
  {
    // Even a stored run cannot have had the plain cut.
    const Shell      shell{2, 0.03, 0.08, 0.4};
    const CoarseMesh mesh = shell.read(CellChoice::automatic, false);
    EXPECT_TRUE(mesh.has_improved_division);
    EXPECT_EQ(mesh.cells.size(), 2 * 8 + 4 * 6);
    EXPECT_NEAR(total_measure(mesh), shell.volume(), 1e-13);
    EXPECT_THAT(mesh.warnings, IsEmpty());
  }

  TEST(Division, ACutThatFlattensIsKeptOnlyForAStoredRun)
  {
    const Shell      shell{2, 0.001};
    const CoarseMesh stored = shell.read(CellChoice::automatic, false);
    EXPECT_LT(quality_of(stored), 0.002);
    EXPECT_FALSE(stored.has_improved_division);
    EXPECT_THAT(stored.warnings,
                ElementsAre(says("lowers the scaled Jacobian", "= hexahedra")));

    // The worst corner is at the centroid of a prism. Its sine is 3/5.
    EXPECT_NEAR(quality_of(shell.read()), 0.6, 1e-9);
  }

  TEST(Division, VeryFlatTetrahedraDoNotCountAsTouching)
  {
    const Shell shell{2, 1e-4, 0, 0, true};
    EXPECT_NEAR(total_measure(shell.read()), shell.volume(), 1e-12);
  }

  TEST(Division, OtherDiagonalsServeWhereNoSplitMay)
  {
    for (const bool has_pyramid : {false, true})
      {
        const Shell      shell{2, 0.1, 0.3, 0.2, has_pyramid};
        const CoarseMesh mesh = shell.read(has_pyramid ? CellChoice::automatic :
                                                         CellChoice::simplices,
                                           false);
        EXPECT_TRUE(mesh.has_improved_division);
        EXPECT_EQ(mesh.cells.size(), 24 + (has_pyramid ? 2 : 0));
        EXPECT_NEAR(total_measure(mesh) / shell.volume(), 1, 0.03);
      }
  }

  TEST(Division, ARefusalTellsWhoseFaultItIs)
  {
    const Shell shell{2, 0.001, 1, 1};
    EXPECT_THAT(testing::refusal_of([&] { shell.read(CellChoice::simplices); }),
                says("own elements are sound", "= hexahedra"));

    // The third corner of this quadrilateral points inwards, and its shorter
    // diagonal lies outside it.
    const std::string dart = "5 2 0 0 0\n1 0 0\n2 9 -1\n3 8 0\n4 9 1\n5 0 -3\n"
                             "7 1 quad 1 2 3 4\n8 1 tri 1 5 2\n";
    EXPECT_THAT(refusal(dart),
                ::testing::AllOf(says("element 7", "not convex"),
                                 ::testing::Not(says("Mesh/Cells"))));
  }

  TEST(Division, RandomShellsKeepVolumeAndQuality)
  {
    const char *const  wanted  = std::getenv("MONOFSI_SEEDS");
    const unsigned int n_seeds = wanted == nullptr ? 60 : std::stoi(wanted);
    unsigned int       n_split = 0;
    for (unsigned int seed = 1; seed <= n_seeds; ++seed)
      {
        SCOPED_TRACE(seed);
        std::mt19937 random(seed);
        const auto   uniform = [&] {
          return static_cast<double>(random()) / std::mt19937::max();
        };
        const double thickness = std::pow(10., -3 * uniform());
        const Shell  shell{2 + seed % 2,
                          thickness,
                          thickness * uniform(),
                          0.4 * uniform(),
                          false,
                          seed};

        const CoarseMesh mesh = shell.read();
        const double     own  = quality_of(shell.read(CellChoice::hexahedra));
        EXPECT_GE(quality_of(mesh), std::min(0.01, own / 10));
        EXPECT_THAT(mesh.warnings, IsEmpty());

        // A split is exact. A cut changes the shape of warped faces.
        n_split += mesh.unit->has_axes();
        EXPECT_NEAR(total_measure(mesh) / shell.volume(),
                    1,
                    mesh.unit->has_axes() ? 1e-7 : 0.1);
      }
    EXPECT_GT(n_split, n_seeds / 10);
    EXPECT_LT(n_split, n_seeds - n_seeds / 10);
  }
} // namespace monofsi::test
