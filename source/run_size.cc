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
    memory_of(const Case &input, const Domain &domain)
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
      return expected_memory(domain,
                             input.n_levels,
                             input.solver,
                             solves_steady ? 0 : factor / time.step);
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

  } // namespace

  void
  check_size(const Case &input, const Domain &domain)
  {
    const CoarseMesh &mesh   = domain.mesh;
    const double      n      = count_unknowns(mesh, input.n_levels - 1);
    const double      needed = memory_of(input, domain), there = total_memory();
    if (needed > there)
      input.mesh.fail(
        "Levels",
        fmt::format(
          "{} levels make {:.0f} unknowns, which need about {:.3g} GB of "
          "memory, "
          "but there are {:.3g} GB. Use fewer levels or more machines{}.",
          input.n_levels,
          n,
          needed / 1e9,
          there / 1e9,
          input.n_levels == 1 ? ", or a coarser mesh" : ""));
    if (const double most = static_cast<double>(
          std::numeric_limits<
            std::make_signed_t<dealii::types::global_dof_index>>::max());
        n > most)
      input.mesh.fail(
        "Levels",
        fmt::format("{} levels make {:.0f} unknowns, but this deal.II counts "
                    "up to {:.0f}. Build one with DEAL_II_WITH_64BIT_INDICES.",
                    input.n_levels,
                    n,
                    most));

    // Within a rank, matrix blocks and the points of field files are counted in
    // 32 bits.
    constexpr double most_per_rank = 8e7;
    if (n > most_per_rank * parallel::n_ranks())
      input.mesh.fail(
        "Levels",
        fmt::format("{} levels make {:.0f} unknowns, and a rank takes at most "
                    "{:.0f}. Use at least {:.0f} ranks.",
                    input.n_levels,
                    n,
                    most_per_rank,
                    std::ceil(n / most_per_rank)));
  }

  void
  print_overview(const Case &input, const Domain &domain)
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
    if (!mesh.smoothing.empty())
      logging::line(mesh.smoothing);
    logging::line(fmt::format(
      "Level {}: {} cells, {:.0f} unknowns; expected memory {:.0f} MB",
      input.n_levels,
      mesh.cells.size() << mesh.dim * (input.n_levels - 1),
      count_unknowns(mesh, input.n_levels - 1),
      memory_of(input, domain) / 1e6));

    logging::line();
  }
} // namespace monofsi
