#include "support.h"

#include <monofsi/base/errors.h>
#include <monofsi/input/text_files.h>
#include <monofsi/mesh/quality.h>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

namespace monofsi::test
{
  namespace
  {
    const char *const data_directory = SOURCE_DIR "/tests/mesh/data/";

    /// The offset keeps round numbers away from where rounding goes either way.
    std::string
    describe(const std::string &name, const Coordinates &x, const double size)
    {
      constexpr double offset = 1.234e-7;
      return fmt::format("{} at {:.6f} {:.6f} {:.6f} of size {:.6f}",
                         name,
                         x[0] + offset,
                         x[1] + offset,
                         x[2] + offset,
                         size + offset);
    }
  } // namespace

  std::string
  fixture(const std::string &name)
  {
    return read_bytes(data_directory + name, "fixture", 1'000'000);
  }

  std::vector<std::string>
  fixtures(const std::string &prefix)
  {
    std::vector<std::string> names;
    for (const auto &file : std::filesystem::directory_iterator(data_directory))
      if (const std::string name = file.path().filename();
          name.compare(0, prefix.size(), prefix) == 0)
        names.push_back(name);
    std::sort(names.begin(), names.end());
    EXPECT_FALSE(names.empty()) << prefix;
    return names;
  }

  CoarseMesh
  parse(const std::string &text, const unsigned int dim)
  {
    return parse_mesh(text, "mesh", dim, 1);
  }

  std::string
  refusal(const std::string &text, const unsigned int dim)
  {
    try
      {
        parse(text, dim);
        return "accepted";
      }
    catch (const InputError &error)
      {
        return error.what();
      }
  }

  std::string
  replaced(std::string text, const std::string &from, const std::string &to)
  {
    return text.replace(text.find(from), from.size(), to);
  }

  std::vector<std::string>
  fingerprint(const CoarseMesh &mesh)
  {
    std::vector<std::string> lines;
    for (const auto &[name, number, members, aliases] : mesh.regions)
      for (const unsigned int cell : members)
        lines.push_back(describe(name, mesh.center(cell), mesh.measure(cell)));
    for (const auto &[name, number, members, aliases] : mesh.surfaces)
      for (const CellFace &face : members)
        lines.push_back(describe(name, mesh.center(face), mesh.measure(face)));
    std::sort(lines.begin(), lines.end());
    return lines;
  }

  double
  total_measure(const CoarseMesh &mesh)
  {
    double sum = 0;
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      sum += mesh.measure(cell);
    return sum;
  }

  void
  expect_consistent(const CoarseMesh &mesh)
  {
    EXPECT_GT(measure_quality(mesh).least_scaled_jacobian.value, 0);
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      {
        for (unsigned int v = 0; v < mesh.unit->vertex_nodes.size(); ++v)
          EXPECT_EQ(
            mesh.vertices[mesh.cells[c].vertices[v]],
            mesh.position(c, {1. * (v & 1), 1. * (v >> 1 & 1), 1. * (v >> 2)}));

        for (unsigned int f = 0; f < mesh.n_faces(); ++f)
          if (const auto beyond = mesh.cells[c].neighbors[f])
            {
              const CellFace here{c, f};
              EXPECT_EQ(mesh.cells[beyond->cell].neighbors[beyond->face], here);
              EXPECT_LT(distance(mesh.center(here), mesh.center(*beyond)),
                        1e-9);
              EXPECT_NEAR(distance(mesh.normal(here), mesh.normal(*beyond)),
                          2,
                          1e-9);
            }
      }
  }
} // namespace monofsi::test
