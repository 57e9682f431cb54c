#include <monofsi/base/parallel.h>
#include <monofsi/discretization/hierarchy.h>
#include <monofsi/solver/memory_estimate.h>
#include <monofsi/solver/multigrid/patch_blocks.h>
#include <monofsi/solver/multigrid/thin_cells.h>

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

    /// Of the patches in one coarse cell.
    double
    inverses_memory(const Domain            &domain,
                    const unsigned int       cell,
                    const unsigned int       level,
                    const MultigridSettings &settings)
    {
      const unsigned int dim      = domain.mesh.dim;
      const auto         of_width = [&](const unsigned int width,
                                const unsigned int n_pressures) {
        const auto span =
          patch_span(domain, cell, level, settings.patch_shape, width);
        double n_nodes = 1, n_cells = 1;
        for (unsigned int k = 0; k < dim; ++k)
          {
            n_nodes *= 2 * span[k] + 1;
            n_cells *= span[k];
          }
        return sizeof(float) *
               std::pow(dim * n_nodes + n_pressures * n_cells, 2) *
               std::pow(2, dim * level) / n_cells;
      };
      if (domain.material(cell).is_solid())
        return of_width(settings.solid_patch_width, dim + 1);
      return of_width(settings.fluid_patch_width, dim + 1) +
             (domain.mesh_moves() ? of_width(1, 0) : 0);
    }

    double
    multigrid_memory(const Domain            &domain,
                     const unsigned int       n_levels,
                     const MultigridSettings &settings,
                     const double             rate)
    {
      const CoarseMesh &mesh = domain.mesh;
      const bool        flat = mesh.dim == 2;
      const double      n    = count_unknowns(mesh, n_levels - 1);
      double bytes           = direct_memory(mesh.dim, count_unknowns(mesh, 0));
      if (!settings.single_precision || !settings.split)
        return bytes + (flat ? 3000 : 9000) * n;

      bytes += (flat ? 820 : 1750) * n;
      const ThinCells thin_cells(domain);
      for (unsigned int level = 1; level < n_levels; ++level)
        {
          const auto treatment  = thin_cells.treatment(level, rate, settings);
          const bool has_stacks = treatment != ThinCells::Treatment::none;
          if (has_stacks)
            bytes +=
              thin_cells.memory(level,
                                treatment == ThinCells::Treatment::joint);
          for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
            if (!has_stacks || !thin_cells.is_thin(cell))
              bytes += inverses_memory(domain, cell, level, settings);
        }
      return bytes;
    }
  } // namespace

  double
  expected_memory(const Domain         &domain,
                  const unsigned int    n_levels,
                  const SolverSettings &settings,
                  const double          rate)
  {
    const double programs = 190e6 * parallel::n_ranks();
    if (settings.linear.direct || n_levels == 1)
      return programs +
             direct_memory(domain.mesh.dim,
                           count_unknowns(domain.mesh, n_levels - 1));
    return programs +
           multigrid_memory(domain, n_levels, settings.multigrid, rate);
  }
} // namespace monofsi
