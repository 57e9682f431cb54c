// Smoothed meshes against the shapes that their vertices were taken from.

#include <monofsi/mesh/smoothing/faceted_curves.h>
#include <monofsi/mesh/smoothing/smoothing.h>

#include <gtest/gtest.h>

#include "faceted_mesh.h"

namespace monofsi::test::shapes
{
  using Filling = FacetedMesh::Filling;

  /// The elements of a lattice, and its depth in cells, which is zero in 2D.
  class Smoothing
    : public ::testing::TestWithParam<std::tuple<Filling, CellChoice, int>>
  {
  protected:
    /// A wall along a @p profile in the x-y plane, extruded in z over a depth
    /// of one. Its cells reach up to the plane y = @p top.
    FacetedMesh
    extrusion(const std::vector<Vector3> &profile,
              const double                top,
              const double                slant = 0) const
    {
      return {{static_cast<int>(profile.size()) - 1, 2, depth},
              filling,
              [&](const int i, const int j, const int k) {
                const Vector3 &x = profile[i];
                const double   z = 1. * k / std::max(depth, 1);
                return Vector3(x[0] + slant * z,
                               x[1] + (top - x[1]) * j / 2,
                               z);
              },
              2};
    }

    /// The nodes of a surface.
    static std::vector<Vector3>
    nodes_on(const CoarseMesh &mesh, const std::string &name)
    {
      std::vector<Vector3> nodes;
      for (const auto &[cell, face] : mesh.faces_of({name}, ""))
        for (const unsigned int i : mesh.unit->faces[face].nodes)
          nodes.push_back(mesh.node(cell, i));
      return nodes;
    }

    static double
    volume_of(const CoarseMesh &mesh)
    {
      double sum = 0;
      for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
        sum += mesh.measure(cell);
      return sum;
    }

    static std::vector<Vector3>
    graph(const int                            n,
          const double                         length,
          const std::function<double(double)> &y)
    {
      std::vector<Vector3> profile;
      for (int i = 0; i <= n; ++i)
        profile.emplace_back(length * i / n, y(length * i / n), 0);
      return profile;
    }

    /// Whether a wall along the profile is taken for a curve.
    bool
    is_curve(const std::vector<Vector3> &profile,
             const double                sharp_angle = 50) const
    {
      const CoarseMesh mesh = extrusion(profile, 3).read({cells});
      return find_faceted_curve(Facets(mesh,
                                       choice_of(mesh, {"wall"}, sharp_angle)),
                                [](const Bend &) { return true; })
        .has_value();
    }

    const Filling    filling = std::get<0>(GetParam());
    const CellChoice cells   = std::get<1>(GetParam());
    const int        depth   = std::get<2>(GetParam());
  };

  TEST_P(Smoothing, AnExtrudedWaveGetsTheVolumeOfItsCurve)
  {
    // The polygon's volume is 1.8e-3 too small.
    const auto wave =
      graph(8, 0.75 * M_PI, [](double x) { return -0.15 * std::sin(2 * x); });
    for (const double slant : {0., 0.4})
      EXPECT_NEAR(volume_of(
                    extrusion(wave, 1, slant).smooth({"wall"}, cells).mesh),
                  0.75 * M_PI + 0.075,
                  4e-4);
  }

  TEST_P(Smoothing, StraightEdgesOfAnExtrusionStayStraight)
  {
    const auto bump = graph(9, 3, [](double x) {
      return 0.3 * std::exp(-3 * std::pow(x - 1.4, 2));
    });
    for (const double slant : {0., 0.4})
      {
        const auto middles =
          extrusion(bump, 1, slant).smooth({"wall"}, cells).middles;

        // The middle of an edge along the extrusion lies over a vertex of the
        // profile.
        int n_found = 0;
        for (const Vector3 &x : middles)
          for (const Vector3 &vertex : bump)
            n_found += std::hypot(x[0] - slant * x[2] - vertex[0],
                                  x[1] - vertex[1]) < 1e-9;
        EXPECT_EQ(n_found, 2 * 9 * depth);
      }
  }

  TEST_P(Smoothing, AFlatBetweenTwoRoundingsStaysFlat)
  {
    // The flat is about as wide as the chords of the arcs, which have radius 1.
    for (const int n_flat : {1, 2, 3})
      {
        std::vector<Vector3> profile;
        for (int i = -3; i <= n_flat + 3; ++i)
          {
            const int    on_flat = std::clamp(i, 0, n_flat);
            const double angle   = degrees(20) * (i - on_flat);
            profile.emplace_back(0.4 * on_flat + std::sin(angle),
                                 1 - std::cos(angle),
                                 0);
          }
        const CoarseMesh mesh =
          extrusion(profile, 2).smooth({"wall"}, cells).mesh;
        for (const Vector3 &x : nodes_on(mesh, "wall"))
          if (const double beyond = x[0] - std::clamp(x[0], 0., 0.4 * n_flat);
              std::abs(beyond) < 1e-9)
            ASSERT_NEAR(x[1], 0, 1e-12) << n_flat;
          else
            ASSERT_NEAR(std::hypot(beyond, 1 - x[1]), 1, 3e-4) << n_flat;
      }
  }

  TEST_P(Smoothing, OtherPlanesStayAsTheyAre)
  {
    // The far side is a roof of two planes that meet at 11 degrees, close above
    // a wave.
    const auto roof = [](const double x) {
      return 0.35 - 0.1 * std::abs(x - 1.2);
    };
    const FacetedMesh faceted(
      {8, 2, depth},
      filling,
      [&](int i, int j, int k) {
        const double x = 0.3 * i, wall = 0.1 * std::sin(3 * x);
        return Vector3(x, wall + (roof(x) - wall) * j / 2, 0.3 * k);
      },
      2);
    const CoarseMesh mesh = faceted.smooth({"wall"}, cells).mesh;
    for (const Vector3 &x : nodes_on(mesh, "far"))
      ASSERT_NEAR(x[1], roof(x[0]), 1e-12);
    for (const Vector3 &x : nodes_on(mesh, "untagged"))
      ASSERT_NEAR(std::min(
                    {x[0],
                     2.4 - x[0],
                     depth > 0 ? std::min(x[2], 0.3 * depth - x[2]) : 1}),
                  0,
                  1e-12);
  }

  TEST_P(Smoothing, PointsOnTheFacetsAndOnTheTrueSurfaceAreFound)
  {
    const auto       curve = [](double x) { return 0.2 * std::sin(2 * x); };
    const auto       wave  = graph(8, M_PI, curve);
    const CoarseMesh mesh  = extrusion(wave, 1).smooth({"wall"}, cells).mesh;
    for (unsigned int i = 0; i + 1 < wave.size(); ++i)
      for (const double t : {0., 0.2, 0.5, 0.8})
        {
          const Vector3 x =
            wave[i] + t * (wave[i + 1] - wave[i]) + t * Vector3::axis(2);
          EXPECT_FALSE(mesh.locate(x).empty());
          EXPECT_FALSE(mesh.locate({x[0], curve(x[0]), t}).empty());
          EXPECT_TRUE(mesh.locate({x[0], curve(x[0]) - 0.1, t}).empty());
        }
  }

  TEST_P(Smoothing, ARegularPolygonAtTheSharpAngleIsRoundedAllOver)
  {
    // Its angles are 45 degrees only to within rounding.
    const FacetedMesh ring({6, 1, depth}, filling, [](int i, int j, int k) {
      const double angle = 0.1 + i * M_PI / 4;
      return Vector3((1 + j) * std::cos(angle), (1 + j) * std::sin(angle), k);
    });
    for (const Vector3 &x : ring.smooth({"wall"}, cells, 45).middles)
      ASSERT_NEAR(std::hypot(x[0], x[1]), 1, 1e-3);
  }

  TEST_P(Smoothing, ACutMeshAndASplitOneGiveTheElementsTheSameBulges)
  {
    const FacetedMesh faceted =
      extrusion(graph(5, 2, [](double x) { return 0.2 * std::sin(2 * x); }),
                0.3);
    const auto moments = [&](const CellChoice stand_in) {
      CoarseMesh   mesh = faceted.read({stand_in});
      Tensor<2, 3> sum;
      for (const auto &[edge, bulge] :
           smooth_surfaces(mesh, choice_of(mesh, {"wall"}), true))
        sum +=
          outer_product(bulge,
                        mesh.vertices[edge.first] + mesh.vertices[edge.second]);
      return sum;
    };
    const Tensor<2, 3> cut = moments(CellChoice::simplices);
    EXPECT_GT(cut.norm(), 0.01);
    EXPECT_LT((moments(CellChoice::hexahedra) - cut).norm(), 1e-12);
  }

  TEST_P(Smoothing, ManySlightTurnsAreACurve)
  {
    // Each turn is 0.3 degrees, and the polygon misses its circle by 3.4e-4.
    const auto arc     = [](double x) { return 100 - std::sqrt(1e4 - x * x); };
    const auto profile = graph(8, 4.2, arc);
    EXPECT_TRUE(is_curve(profile));
    for (const Vector3 &x :
         extrusion(profile, 1).smooth({"wall"}, cells).middles)
      ASSERT_NEAR(x[1], arc(x[0]), 1e-6);
  }

  TEST_P(Smoothing, OnlyAPolygonThatStandsForACurveIsTakenForOne)
  {
    const auto parabola =
      graph(5, 2, [](double x) { return 0.4 * x * (2 - x); });
    EXPECT_TRUE(is_curve(parabola));
    EXPECT_FALSE(is_curve(parabola, 10));

    std::vector<Vector3> finer = {parabola[0]};
    for (unsigned int i = 1; i < parabola.size(); ++i)
      finer.insert(finer.end(),
                   {(parabola[i - 1] + parabola[i]) / 2, parabola[i]});
    EXPECT_FALSE(is_curve(finer));
    EXPECT_FALSE(
      is_curve(graph(6, 6, [](double x) { return 0.3 * std::fmod(x, 2); })));
    EXPECT_FALSE(is_curve({{0, 0, 0}, {1, 0.9, 0}, {2, 0.9, 0}, {3, 0, 0}}));
  }

  INSTANTIATE_TEST_SUITE_P(
    All,
    Smoothing,
    ::testing::Combine(
      ::testing::Values(Filling::cubes, Filling::simplices, Filling::mixed),
      ::testing::Values(CellChoice::simplices, CellChoice::hexahedra),
      ::testing::Values(0, 1, 2)));

  TEST(SmoothingOfAnEnd, AStraightBorderBetweenTwoSurfacesStaysStraight)
  {
    FacetedMesh faceted(
      {6, 2, 1},
      Filling::cubes,
      [](int i, int j, int k) {
        return Vector3(0.4 * i, j == 0 ? 0.1 * std::sin(i) : 0.2 * j, k);
      },
      2);
    for (unsigned int i = 0; i < 6; ++i)
      faceted.elements.push_back(
        {&ElementShape::cube(2), "band", {i + 7, i + 8, i + 14, i + 15}});
    const CoarseMesh mesh = faceted.smooth({"wall"}).mesh;
    for (const CellFace &face : mesh.faces_of({"band"}, ""))
      EXPECT_NEAR(mesh.measure(face), 0.4 * 0.2, 1e-12);
    EXPECT_TRUE(mesh.warnings.empty());
  }

  /// Two triangles that fan out from a vertex to a straight seam are coplanar,
  /// and in the middle of their sides they are parallel to the tube.
  TEST(SmoothingOfATube, AFlatFanAtASeamIsNoPlane)
  {
    FacetedMesh tube({4, 1, 2}, Filling::prisms, [](int i, int j, int k) {
      const double angle = 0.2 * i + (i > 0 && k == 1 ? 0.08 : 0);
      return Vector3((1 + j) * std::cos(angle),
                     (1 + j) * std::sin(angle),
                     0.2 * k);
    });

    // The second row of boxes becomes the mirror image of the first.
    constexpr unsigned int            n_in_plane = 10;
    std::vector<FacetedMesh::Element> elements;
    for (FacetedMesh::Element element : tube.elements)
      if (*std::max_element(element.corners.begin(), element.corners.end()) <
          2 * n_in_plane)
        {
          elements.push_back(element);
          for (unsigned int &v : element.corners)
            v += v < n_in_plane ? 2 * n_in_plane : 0;
          elements.push_back(element);
        }
    tube.elements = elements;
    for (const Vector3 &x :
         tube.smooth({"wall"}, CellChoice::hexahedra).middles)
      ASSERT_NEAR(std::hypot(x[0], x[1]), 1, 2e-5);
  }

  /// Two circles lie on a sphere as well as on a cylinder, and here no edge
  /// runs straight from one to the other.
  TEST(SmoothingOfAStrip, ARowOfStaggeredTrianglesBecomesACylinder)
  {
    for (const double height : {0.2, 0.5, 3.})
      {
        const FacetedMesh strip({8, 1, 1},
                                Filling::prisms,
                                [&](int i, int j, int k) {
                                  const double angle = 0.4 * (i - 0.5 * k);
                                  return Vector3((1 + j) * std::cos(angle),
                                                 (1 + j) * std::sin(angle),
                                                 height * k);
                                });

        // The polygon misses it by 0.02 on its rims, and by 0.005 between them.
        for (const Vector3 &x :
             strip.smooth({"wall"}, CellChoice::hexahedra).middles)
          EXPECT_NEAR(std::hypot(x[0], x[1]), 1, 5e-4) << height;
      }
  }
} // namespace monofsi::test::shapes
