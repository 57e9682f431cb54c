// Random faceted meshes, smoothed. MONOFSI_SEEDS sets their number.

#include <monofsi/base/errors.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/jacobian_bound.h>

#include <gtest/gtest.h>

#include "faceted_mesh.h"

namespace monofsi::test::at_random
{
  using Filling = FacetedMesh::Filling;

  double
  uniform(std::mt19937 &random, const double from, const double to)
  {
    return std::uniform_real_distribution(from, to)(random);
  }

  /// A curved wall with layers of cells on it. Half of the meshes are regular,
  /// so that many distances and angles are equal, and the others are shaken.
  FacetedMesh
  curved_layers(std::mt19937 &random, const Filling filling, const bool is_3d)
  {
    const auto between = [&](const int from, const int to) {
      return from + static_cast<int>(random() % (to - from + 1));
    };
    const std::array n    = {between(3, 6),
                             between(2, 3),
                          is_3d ? between(1, 3) : 0};
    const int        kind = between(0, 4);
    const double     step = M_PI / between(4, 12),
                 depth    = step * std::exp(uniform(random, -1, 1)),
                 height   = step * std::exp(uniform(random, -4.5, -1.2)),
                 side     = random() % 2 == 0 ? 1 : -0.6,
                 shake    = random() % 2 == 0 ? 0 : 0.15,
                 phase    = uniform(random, 0, 6);

    const auto lattice = [&](const int i, const int j, const int k) -> Vector3 {
      const double u = step * (i - n[0] / 2. +
                               shake * std::sin(phase + 7 * i + 3 * k)),
                   v = is_3d ? depth * (k - n[2] / 2. +
                                        shake * std::sin(phase + 5 * i * k)) :
                               0,
                   d = side * height * j * (j + 1) / 2, r = 1 + d;
      if (kind == 0) // A cylinder.
        return {r * std::sin(u), r * std::cos(u), v};
      if (kind == 1) // A cone with an elliptic section.
        return {(1 + v / 5 + d) * std::sin(u),
                (0.8 + v / 5 + d) * std::cos(u),
                v};
      if (kind == 2) // The inner side of a torus.
        return {r * std::sin(u),
                (r * std::cos(u) - 3) * std::cos(v / 3),
                (3 - r * std::cos(u)) * std::sin(v / 3)};
      if (kind == 3) // A wave.
        return {u, 0.2 * std::cos(2 * u + v) + d, v};
      return {u, 0.3 * (u * u - v * v) + d, v}; // A saddle.
    };
    return {n, filling, lattice, between(1, 2)};
  }

  /// A rotation or a reflection, a change of units, and a shift by up to a
  /// hundred thousand times the mesh's size.
  struct Placement
  {
    Placement(std::mt19937 &random, const bool is_3d)
      : scale(std::pow(10, uniform(random, -6, 6)))
    {
      const auto direction = [&] {
        const Vector3 x{uniform(random, -1, 1),
                        uniform(random, -1, 1),
                        is_3d ? uniform(random, -1, 1) : 0};
        return Vector3(x / x.norm());
      };
      for (unsigned int k = 0; k < 3; ++k)
        turn[k][k] = 1;
      for (unsigned int n_mirrors = 2 + random() % 2; n_mirrors > 0;
           --n_mirrors)
        {
          const Vector3 normal = direction();
          turn -= 2 * outer_product(normal, normal * turn);
        }
      shift = scale * std::pow(10, uniform(random, 0, 5)) * direction();
    }

    Vector3
    forth(const Vector3 &x) const
    {
      return scale * (turn * x) + shift;
    }

    Vector3
    back(const Vector3 &x) const
    {
      return (x - shift) * turn / scale;
    }

    double       scale;
    Tensor<2, 3> turn;
    Vector3      shift;
  };

  /// Whether each of some @p points lies within @p tolerance of a @p target.
  bool
  are_among(const std::vector<Vector3> &points,
            const std::vector<Vector3> &targets,
            const double                tolerance)
  {
    const Vector3                  along(0.6, 0.48, 0.64);
    std::multimap<double, Vector3> sorted;
    for (const Vector3 &x : targets)
      sorted.emplace(x * along, x);
    return std::all_of(points.begin(), points.end(), [&](const Vector3 &x) {
      return std::any_of(sorted.lower_bound(x * along - tolerance),
                         sorted.upper_bound(x * along + tolerance),
                         [&](const auto &entry) {
                           return distance(entry.second, x) < tolerance;
                         });
    });
  }

  /// Compares a smoothed mesh with itself renumbered and placed elsewhere. Its
  /// size must be of the order of one.
  void
  expect_invariant(const FacetedMesh              &faceted,
                   const std::vector<std::string> &names,
                   const CellChoice                cells,
                   std::mt19937                   &random)
  {
    auto [mesh, middles] = faceted.smooth(names, cells);

    FacetedMesh     twin = faceted;
    const Placement placement(random, mesh.dim == 3);
    twin.renumber(random);
    for (Vector3 &x : twin.nodes)
      x = placement.forth(x);
    auto [other, other_middles] = twin.smooth(names, cells);
    for (std::vector<Vector3> *points : {&other.nodes, &other_middles})
      for (Vector3 &x : *points)
        x = placement.back(x);

    // The shift costs five digits. The cuts of elements into simplices follow
    // the numbering, and so may the faces that a crushed simplex keeps flatter.
    constexpr double tolerance = 1e-7;
    const bool       is_cut =
      std::any_of(mesh.divided_elements.begin(),
                  mesh.divided_elements.end(),
                  [&, &mesh = mesh](const CoarseMesh::Element &element) {
                    return !mesh.unit->has_axes() ||
                           element.shape->kind == ElementShape::pyramid;
                  });
    if (!is_cut)
      {
        EXPECT_TRUE(are_among(other.nodes, mesh.nodes, tolerance));
        EXPECT_EQ(other.warnings.size(), mesh.warnings.size());
      }
    if (!is_cut || (mesh.warnings.empty() && other.warnings.empty()))
      {
        EXPECT_TRUE(are_among(other_middles, middles, tolerance));
      }
  }

  void
  expect_no_fold(const CoarseMesh &mesh)
  {
    const JacobianBound &bound = JacobianBound::on(*mesh.unit);
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      {
        std::vector<Tensor<1, 2>> in_plane;
        std::vector<Tensor<1, 3>> in_space;
        for (unsigned int i = 0; i < mesh.unit->nodes.size(); ++i)
          {
            in_plane.push_back(to_tensor<2>(mesh.node(cell, i)));
            in_space.push_back(mesh.node(cell, i));
            ASSERT_TRUE(mesh.dim == 3 || in_space.back()[2] == 0);
          }
        ASSERT_FALSE(mesh.dim == 2 ? bound.is_folded(in_plane.data()) :
                                     bound.is_folded(in_space.data()));
      }
  }

  /// Nodes and other points of the mesh as it was read are still found, close
  /// to where they were. Points of the smoothed mesh are found exactly.
  void
  expect_points_found(const CoarseMesh &before,
                      const CoarseMesh &after,
                      std::mt19937     &random)
  {
    double greatest_shift = 0;
    for (std::size_t n = 0; n < before.nodes.size(); ++n)
      greatest_shift =
        std::max(greatest_shift, distance(before.nodes[n], after.nodes[n]));

    for (unsigned int trial = 0; trial < 16; ++trial)
      {
        const unsigned int cell = random() % before.cells.size();
        const Vector3      reference =
          trial % 4 == 0 ?
                 before.unit->nodes[random() % before.unit->nodes.size()].position :
                 before.unit->clamp({uniform(random, -0.3, 1),
                                     uniform(random, -0.3, 1),
                                     uniform(random, -0.3, 1)},
                               0);
        for (const CoarseMesh *mesh : {&before, &after})
          {
            const Vector3 point     = mesh->position(cell, reference);
            const auto    locations = after.locate(point);
            ASSERT_FALSE(locations.empty())
              << mesh->to_string(point) << (mesh == &after);
            EXPECT_LT(distance(after.position(locations[0].cell,
                                              locations[0].reference),
                               point),
                      1e-9 + (mesh == &after ? 0 : 1.5 * greatest_shift));
          }
      }
  }

  unsigned int
  n_seeds()
  {
    const char *text = std::getenv("MONOFSI_SEEDS");
    return text != nullptr ? std::stoul(text) : 60;
  }

  TEST(SmoothingAtRandom, DependsOnNeitherNumberingNorPlace)
  {
    unsigned int n_tested = 0;
    for (unsigned int seed = 0; seed < n_seeds(); ++seed)
      {
        SCOPED_TRACE("seed " + std::to_string(seed));
        std::mt19937      random(seed);
        const auto        cells   = static_cast<CellChoice>(seed / 5 % 3);
        const FacetedMesh faceted = curved_layers(
          random, static_cast<Filling>(seed % 5), seed / 15 % 3 > 0);
        const std::vector<std::string> names =
          std::vector<std::vector<std::string>>{
            {"wall"},
            {"far"},
            {"interface", "wall"},
            {"wall", "far", "untagged"}}[random() % 4];
        bool is_split = false;
        try
          {
            const CoarseMesh before = faceted.read({cells});
            is_split                = before.unit->has_axes() &&
                       seed % 5 != static_cast<unsigned int>(Filling::pyramids);
            const CoarseMesh after = faceted.smooth(names, cells).mesh;
            expect_no_fold(before);
            expect_no_fold(after);
            expect_points_found(before, after, random);
            expect_invariant(faceted, names, cells, random);
            ++n_tested;
          }
        catch (const InputError &error)
          {
            // Straight simplices cannot fill every thin and curved layer. But
            // smoothing must not need them where the elements are split
            // instead.
            EXPECT_THAT(error.what(), ::testing::HasSubstr("element"));
            EXPECT_FALSE(is_split) << error.what();
          }
      }
    EXPECT_GT(n_tested, 0.7 * n_seeds());
    std::cout << n_tested << " meshes were compared.\n";
  }

  TEST(SmoothingAtRandom, TheSameHoldsForAnUnstructuredVessel)
  {
    const FacetedMesh vessel(
      read_mesh(SOURCE_DIR "/prm/meshes/aneurysm.msh", 3, 0.1));
    for (unsigned int seed = 0; seed <= n_seeds() / 100; ++seed)
      {
        SCOPED_TRACE("seed " + std::to_string(seed));
        std::mt19937 random(seed);
        expect_invariant(
          vessel, {"interface", "outside"}, CellChoice::automatic, random);
      }
  }
} // namespace monofsi::test::at_random
