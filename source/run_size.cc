#include <monofsi/base/log.h>
#include <monofsi/base/machine.h>
#include <monofsi/base/parallel.h>
#include <monofsi/discretization/hierarchy.h>
#include <monofsi/run_size.h>
#include <monofsi/solver/memory_estimate.h>

#include <fmt/core.h>
#include <mpi.h>

namespace monofsi
{
  namespace
  {
    double
    memory_of(const Case        &input,
              const Domain      &domain,
              const Subdivision &finest)
    {
      // What counts is the change in a solid's velocity per change in its
      // displacement.
      using Scheme               = TimeSettings::Scheme;
      const TimeSettings &time   = input.time;
      const double        factor = time.scheme == Scheme::bdf2 ? 1.5 :
                                   time.scheme == Scheme::crank_nicolson ?
                                                                 1 / time.theta :
                                                                 1;
      const bool          solves_steady =
        input.needs_steady_state() || input.prestress.pressure != 0;
      return expected_memory(
        domain, finest, input.solver, solves_steady ? 0 : factor / time.step);
    }

    /// Of all computers that the ranks run on.
    double
    total_memory()
    {
      MPI_Comm computer = MPI_COMM_NULL;
      int      n_here   = 1;
      MPI_Comm_split_type(
        MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &computer);
      MPI_Comm_size(computer, &n_here);
      MPI_Comm_free(&computer);
      return parallel::sum(available_memory() / n_here);
    }

    /// Why so many unknowns are too many, or else nothing.
    std::string
    excess(const double n, const double needed, const bool is_refined)
    {
      if (const double there = total_memory(); needed > there)
        return fmt::format(
          "which need about {:.3g} GB of memory, but there are {:.3g} GB. Use "
          "fewer levels or more machines{}.",
          needed / 1e9,
          there / 1e9,
          is_refined ? "" : ", or a coarser mesh");

      if (const double most = static_cast<double>(
            std::numeric_limits<
              std::make_signed_t<dealii::types::global_dof_index>>::max());
          n > most)
        return fmt::format("but this deal.II counts up to {:.0f}. Build one "
                           "with DEAL_II_WITH_64BIT_INDICES.",
                           most);

      // Within a rank, matrix blocks and the points of field files are counted
      // in 32 bits.
      constexpr double most_per_rank = 8e7;
      if (n > most_per_rank * parallel::n_ranks())
        return fmt::format(
          "and a rank takes at most {:.0f}. Use at least {:.0f} ranks.",
          most_per_rank,
          std::ceil(n / most_per_rank));
      return "";
    }

    bool
    is_as_levels_say(const Case        &input,
                     const Domain      &domain,
                     const Subdivision &finest)
    {
      return finest.n_cells() ==
             Subdivision(domain.mesh, input.n_levels - 1).n_cells();
    }
  } // namespace

  void
  check_size(const Case &input, const Domain &domain, const Subdivision &finest)
  {
    const double      n = finest.n_unknowns();
    const std::string reason =
      excess(n, memory_of(input, domain, finest), finest.is_refined());
    if (reason.empty())
      return;
    if (is_as_levels_say(input, domain, finest))
      input.mesh.fail("Levels",
                      fmt::format("{} levels make {:.0f} unknowns, {}",
                                  input.n_levels,
                                  n,
                                  reason));
    input.refinement.section.fail(
      "Where", fmt::format("it makes at least {:.2g} unknowns, {}", n, reason));
  }

  bool
  has_room_for(const Case        &input,
               const Domain      &domain,
               const Subdivision &finest)
  {
    // The estimate may be too low by this much.
    constexpr double margin = 1.25;
    const double     needed = margin * memory_of(input, domain, finest);

    // A lone rank can go on after an allocation has failed, and so may try its
    // luck with a limit on its address space. One of several cannot.
    const unsigned int n_ranks = parallel::n_ranks();
    if (n_ranks > 1 && needed > n_ranks * parallel::min(usable_address_space()))
      return false;
    return excess(finest.n_unknowns(), needed, true).empty();
  }

  void
  print_overview(const Case        &input,
                 const Domain      &domain,
                 const Subdivision &finest)
  {
    const CoarseMesh  &mesh  = domain.mesh;
    const unsigned int ranks = parallel::n_ranks();
    logging::line(fmt::format("monofsi " MONOFSI_VERSION " on {} rank{}",
                              ranks,
                              ranks == 1 ? "" : "s"));
    logging::line(
      "Case " +
      std::filesystem::path(input.parameters.root().where()).stem().string());
    logging::line(fmt::format("Mesh {}: {} cells in {}D",
                              mesh.file.filename().c_str(),
                              mesh.cells.size(),
                              mesh.dim));
    if (!mesh.divided_from.empty())
      logging::line(fmt::format("Its {} are divided into {}; see Mesh/Cells.",
                                mesh.divided_from,
                                mesh.cell_name()));
    if (!mesh.smoothing.summary.empty())
      logging::line(mesh.smoothing.summary);
    const bool is_uniform = is_as_levels_say(input, domain, finest);
    logging::line(fmt::format(
      "Level {}{}: {:.0f} cells, {}{:.0f} unknowns; expected memory {:.0f} MB",
      input.n_levels,
      is_uniform ? "" : ", refined further",
      finest.n_cells(),
      is_uniform ? "" : "about ",
      finest.n_unknowns(),
      memory_of(input, domain, finest) / 1e6));

    logging::line();
  }
} // namespace monofsi
