#include <monofsi/base/parallel.h>
#include <monofsi/discretization/hierarchy.h>
#include <monofsi/solver/memory_estimate.h>
#include <monofsi/solver/multigrid/patch_blocks.h>
#include <monofsi/solver/multigrid/thin_cells.h>
#include <monofsi/solver/multigrid/vertex_space.h>

// The dense inverses are counted. All other figures are fits to measured peaks.
namespace monofsi
{
  namespace
  {
    /// The factors grow as n log n in 2D, and as n^(4/3) in 3D.
    double
    direct_memory(const unsigned int dim, const double n_unknowns)
    {
      return dim == 2 ? 260 * n_unknowns * std::log(n_unknowns) :
                        520 * std::pow(n_unknowns, 4. / 3);
    }

    /// Most inverses are compact; see DenseInverses.
    constexpr double bytes_per_entry = 2;

    /// The patches of the mesh's motion leave out most shared nodes.
    constexpr double mesh_patch_share = 0.3;

    /// Per unknown, for the past states and the Predictor.
    constexpr double bytes_of_history = 200;

    /// The vertex level of a mesh is mostly long or flat, so its factors grow
    /// more slowly.
    double
    vertex_level_memory(const Domain &domain, const double rate)
    {
      const CoarseMesh &mesh = domain.mesh;
      const double      n =
        (mesh.dim + 1.) * static_cast<double>(mesh.vertices.size());
      double n_edges = 0;
      if (solids_need_edges(domain, rate))
        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          n_edges += !domain.material(c).is_solid() ? 0 :
                     mesh.unit->has_axes()          ? 1.5 * mesh.dim :
                                                      1.8;
      const double n_all = n + mesh.dim * n_edges;
      return mesh.dim == 2 ? 300 * n_all * std::log(n_all) :
                             900 * std::pow(n_all, 1.25);
    }

    /// Of the patches in one coarse cell.
    double
    inverses_memory(const Domain            &domain,
                    const unsigned int       cell,
                    const Subdivision       &subdivision,
                    const MultigridSettings &settings)
    {
      const unsigned int dim   = domain.mesh.dim;
      const auto         level = static_cast<unsigned int>(
        std::ceil(std::log2(subdivision.width(cell)) - 1e-6));
      const auto of_width = [&](const unsigned int width,
                                const unsigned int n_pressures) {
        const double n_cells =
          patch_size(domain, cell, level, settings.patch_shape, width);

        // Simplices are taken to lie round one vertex in 2D, and round one edge
        // in 3D.
        double n_nodes = dim == 2 ? 4 * n_cells + 3 : 8 * n_cells + 4;
        if (domain.mesh.unit->has_axes())
          {
            const auto span =
              patch_span(domain, cell, level, settings.patch_shape, width);
            n_nodes = (2. * span[0] + 1) * (2 * span[1] + 1) *
                      (dim == 3 ? 2 * span[2] + 1 : 1);
          }
        return bytes_per_entry *
               std::pow(dim * n_nodes + n_pressures * n_cells, 2) *
               subdivision.n_cells(cell) / n_cells;
      };
      if (domain.material(cell).is_solid())
        return of_width(settings.solid_patch_width, dim + 1);
      return of_width(settings.fluid_patch_width, dim + 1) +
             (domain.mesh_moves() ?
                mesh_patch_share * of_width(settings.fluid_patch_width, 0) :
                0);
    }

    double
    multigrid_memory(const Domain            &domain,
                     const Subdivision       &finest,
                     const MultigridSettings &settings,
                     const double             rate)
    {
      const CoarseMesh &mesh       = domain.mesh;
      const bool        flat       = mesh.dim == 2;
      const double      n          = finest.n_unknowns();
      const double      n_coarse   = count_unknowns(mesh, 0);
      const bool        goes_below = settings.uses_vertex_level(n_coarse);
      double            bytes = goes_below ? vertex_level_memory(domain, rate) :
                                             direct_memory(mesh.dim, n_coarse);
      if (!settings.single_precision || !settings.split)
        return bytes + (flat ? 3000 : 9000) * n;

      bytes +=
        (mesh.unit->has_axes() ? (flat ? 680 : 1600) : (flat ? 650 : 1200)) * n;
      if (rate > 0)
        bytes += bytes_of_history * n;
      const ThinCells thin_cells(domain);
      const auto      add_level = [&](const Subdivision &level,
                                 const bool         is_whole) {
        const auto treatment = thin_cells.treatment(level, rate, settings);
        const bool has_stacks = treatment != ThinCells::Treatment::none;
        if (has_stacks)
          bytes +=
            thin_cells.memory(level, treatment == ThinCells::Treatment::joint);
        for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
          if ((!has_stacks || !thin_cells.is_thin(cell)) &&
              (is_whole || level.n_cells(cell) > 1))
            bytes += inverses_memory(domain, cell, level, settings);
      };
      for (Subdivision level = finest; level.is_refined();
           level             = level.coarser())
        add_level(level, level.n_cells() == finest.n_cells());
      if (goes_below)
        add_level(Subdivision(mesh, 0), true);
      return bytes;
    }
  } // namespace

  double
  expected_memory(const Domain         &domain,
                  const Subdivision    &finest,
                  const SolverSettings &settings,
                  const double          rate)
  {
    const double programs = 190e6 * parallel::n_ranks();
    if (settings.linear.direct ||
        (!finest.is_refined() &&
         !settings.multigrid.uses_vertex_level(count_unknowns(domain.mesh, 0))))
      return programs + direct_memory(domain.mesh.dim, finest.n_unknowns());
    return programs +
           multigrid_memory(domain, finest, settings.multigrid, rate);
  }
} // namespace monofsi
