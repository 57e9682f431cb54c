// Whatever a mesh file holds, reading it gives an InputError or a mesh that
// keeps its promises. The first bytes choose the reader, so a corpus of one
// format, from tests/mesh/data, fuzzes that format's reader.

#include <monofsi/base/errors.h>
#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/mesh/quality.h>

#include <cstdint>
#include <cstdlib>

namespace
{
  void
  require(const bool promise)
  {
    if (!promise)
      std::abort();
  }

  void
  check(const monofsi::CoarseMesh &mesh)
  {
    require(measure_quality(mesh).least_scaled_jacobian.value > 0);

    std::vector<bool> in_region(mesh.cells.size());
    for (const auto &region : mesh.regions)
      for (const unsigned int cell : region.members)
        in_region.at(cell) = true;

    std::vector<std::array<bool, 6>> in_surface(mesh.cells.size());
    for (const auto &surface : mesh.surfaces)
      for (const auto &[cell, face] : surface.members)
        in_surface.at(cell).at(face) = true;

    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      for (unsigned int face = 0; face < 2 * mesh.dim; ++face)
        {
          const auto beyond = mesh.cells[cell].neighbors[face];
          require(in_region[cell]);
          require(beyond ?
                    mesh.cells.at(beyond->cell).neighbors[beyond->face] ==
                      monofsi::CellFace{cell, face} :
                    in_surface[cell][face]);
        }
    mesh.locate(mesh.center(0));
  }
} // namespace

extern "C" int
LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  try
    {
      check(
        monofsi::parse_mesh(std::string(data, data + size),
                            "fuzz",
                            0,
                            1,
                            false,
                            {monofsi::CellChoice::automatic, {"a", "b_x"}}));
    }
  catch (const monofsi::InputError &)
    {}
  return 0;
}
