#include <monofsi/base/errors.h>
#include <monofsi/base/failures.h>
#include <monofsi/base/parallel.h>
#include <monofsi/solver/mumps.h>

#include <dmumps_c.h>
#include <fmt/core.h>
#include <mpi.h>

#include <climits>
#include <cmath>
#include <tuple>
#include <utility>

namespace monofsi
{
  /// Controls and results are numbered as in MUMPS's manual.
  struct Mumps::Instance : DMUMPS_STRUC_C
  {
    int &
    control(const int number)
    {
      return icntl[number - 1];
    }
  };

  namespace
  {
    enum Job : int
    {
      start     = -1,
      finish    = -2,
      analyze   = 1,
      decompose = 2,
      apply     = 3
    };

    /// The number of entries on each rank, and where each rank's start.
    std::pair<std::vector<int>, std::vector<int>>
    layout(const std::size_t size)
    {
      std::vector<int> sizes, starts = {0};
      for (const double n : parallel::concatenate({static_cast<double>(size)}))
        {
          if (starts.back() + n > INT_MAX)
            throw std::runtime_error(
              "The system is too large for MUMPS, which counts its unknowns in "
              "32 bits. Use multigrid.");
          sizes.push_back(static_cast<int>(n));
          starts.push_back(starts.back() + sizes.back());
        }
      return {sizes, starts};
    }

    /// All ranks' entries, on the first.
    template <typename Number>
    std::vector<Number>
    gather(const std::vector<Number> &mine, MPI_Datatype type)
    {
      const auto [sizes, starts] = layout(mine.size());
      std::vector<Number> all(parallel::rank() == 0 ? starts.back() : 0);
      MPI_Gatherv(mine.data(),
                  static_cast<int>(mine.size()),
                  type,
                  all.data(),
                  sizes.data(),
                  starts.data(),
                  type,
                  0,
                  MPI_COMM_WORLD);
      return all;
    }

    /// Ending an instance that the ranks share needs them all. But a rank that
    /// is unwinding an exception may be the only one to do so, and would wait
    /// for ever. So it leaves its instance here, until all ranks start the
    /// next.
    std::vector<std::shared_ptr<DMUMPS_STRUC_C>> abandoned_instances;

    /// Each attempt doubles the spare workspace.
    constexpr int most_attempts = 8;

    bool
    lacks_workspace(const int status)
    {
      return status == -8 || status == -9 || status == -11 || status == -14 ||
             status == -17 || status == -20;
    }
  } // namespace

  Mumps::Mumps(const unsigned int n_local_rows)
    : instance(std::make_unique<Instance>())
  {
    std::tie(sizes, starts) = layout(n_local_rows);
    for (const auto &abandoned : std::exchange(abandoned_instances, {}))
      {
        abandoned->job = finish;
        dmumps_c(abandoned.get());
      }

    // A small system is solved sooner by one rank than by the messages of many.
    alone = parallel::n_ranks() == 1 || starts.back() < 30000;

    instance->par = 1;
    instance->sym = 0;
    instance->comm_fortran =
      MPI_Comm_c2f(alone ? MPI_COMM_SELF : MPI_COMM_WORLD);
    check(run(start), "start");

    instance->n = starts.back();
    for (const int stream : {1, 2, 3, 4})
      instance->control(stream) = 0;
    instance->control(9)  = 1;  // The solves are not transposed.
    instance->control(6)  = 0;  // The order must suit later values too.
    instance->control(14) = 40; // Per cent of workspace for delayed pivots.
    instance->control(18) = alone ? 0 : 3; // Whether each rank brings entries.
    // GMRES corrects an inexact solution, so we accept small pivots. Delaying
    // them would cost time and memory.
    instance->cntl[0] = 1e-4;
  }

  Mumps::~Mumps()
  {
    if (!alone && std::uncaught_exceptions() > 0)
      abandoned_instances.push_back(std::move(instance));
    else
      run(finish);
  }

  void
  Mumps::order_for_strips()
  {
    instance->control(7) = 2;
  }

  int
  Mumps::first_row() const
  {
    return starts[parallel::rank()];
  }

  int
  Mumps::run(const int job)
  {
    instance->job = job;
    if (!alone || parallel::rank() == 0)
      dmumps_c(instance.get());
    if (alone && job != finish)
      MPI_Bcast(instance->infog, 2, MPI_INT, 0, MPI_COMM_WORLD);
    return instance->infog[0];
  }

  void
  Mumps::check(const int status, const char *phase) const
  {
    if (status == -6 || status == -10)
      throw SolverError("the Jacobian is singular");
    if (status == -5 || status == -7 || status == -13 || status == -19)
      throw OutOfMemory(fmt::format(
        "MUMPS ran out of memory with {} unknowns. Use multigrid from a "
        "coarser mesh, or more machines.",
        instance->n));
    if (status < 0)
      throw SolverError(fmt::format("MUMPS's {} ended with INFOG = ({}, {})",
                                    phase,
                                    status,
                                    instance->infog[1]));
  }

  void
  Mumps::scale_entries(const std::vector<double> &unknown_sizes)
  {
    column_scales                       = unknown_sizes;
    const std::vector<double> all_sizes = parallel::concatenate(unknown_sizes);
    std::vector<double>       row_norms(all_sizes.size());
    for (std::size_t k = 0; k < entries.values.size(); ++k)
      {
        entries.values[k] *= all_sizes[entries.columns[k] - 1];
        row_norms[entries.rows[k] - 1] += std::abs(entries.values[k]);
      }
    parallel::sum(row_norms);

    std::vector<double> &inverses = row_norms;
    for (double &norm : inverses)
      norm = norm > 0 ? 1 / norm : 1;
    for (std::size_t k = 0; k < entries.values.size(); ++k)
      entries.values[k] *= inverses[entries.rows[k] - 1];
    row_scales.assign(inverses.begin() + first_row(),
                      inverses.begin() + starts[parallel::rank() + 1]);
  }

  void
  Mumps::factorize(const std::vector<double> &unknown_sizes)
  {
    row_scales.clear();
    column_scales.clear();
    if (parallel::max(unknown_sizes.size()) > 0)
      scale_entries(unknown_sizes);

    const bool gathers = alone && parallel::n_ranks() > 1;
    if (gathers)
      {
        gathered.values = gather(entries.values, MPI_DOUBLE);
        if (!analyzed)
          {
            gathered.rows    = gather(entries.rows, MPI_INT);
            gathered.columns = gather(entries.columns, MPI_INT);
          }
      }

    Entries &e    = gathers ? gathered : entries;
    instance->nnz = instance->nnz_loc =
      static_cast<MUMPS_INT8>(e.values.size());
    instance->irn = instance->irn_loc = e.rows.data();
    instance->jcn = instance->jcn_loc = e.columns.data();
    instance->a = instance->a_loc = e.values.data();
    if (!analyzed)
      check(run(analyze), "analysis");
    analyzed = true;

    decompose_with_room();
  }

  void
  Mumps::decompose_with_room()
  {
    int status = run(decompose);
    for (int attempt = 0; attempt < most_attempts && lacks_workspace(status);
         ++attempt)
      {
        instance->control(14) *= 2;
        status = run(decompose);
      }
    check(status, "factorisation");
  }

  void
  Mumps::solve(std::vector<double> &vector)
  {
    std::vector<double> whole(parallel::rank() == 0 ? starts.back() : 0);
    const int           size          = sizes[parallel::rank()];
    const bool          is_transposed = instance->control(9) != 1;
    const auto          scale_by      = [&](const std::vector<double> &scales) {
      for (std::size_t i = 0; i < scales.size(); ++i)
        vector[i] *= scales[i];
    };

    scale_by(is_transposed ? column_scales : row_scales);
    for (int attempt = 0;; ++attempt)
      {
        MPI_Gatherv(vector.data(),
                    size,
                    MPI_DOUBLE,
                    whole.data(),
                    sizes.data(),
                    starts.data(),
                    MPI_DOUBLE,
                    0,
                    MPI_COMM_WORLD);
        instance->rhs    = whole.data();
        instance->nrhs   = 1;
        instance->lrhs   = instance->n;
        const int status = run(apply);
        if (!lacks_workspace(status) || attempt == most_attempts)
          {
            check(status, "solve");
            break;
          }

        // The solve works in what the factors have left of their workspace.
        instance->control(14) *= 2;
        decompose_with_room();
      }

    MPI_Scatterv(whole.data(),
                 sizes.data(),
                 starts.data(),
                 MPI_DOUBLE,
                 vector.data(),
                 size,
                 MPI_DOUBLE,
                 0,
                 MPI_COMM_WORLD);
    scale_by(is_transposed ? row_scales : column_scales);
  }

  std::pair<double, double>
  Mumps::solve_with_condition_numbers(std::vector<double> &vector)
  {
    instance->control(11) = 1;
    solve(vector);
    instance->control(11) = 0;
    MPI_Bcast(&instance->rinfog[9], 2, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    return {instance->rinfog[9], instance->rinfog[10]};
  }

  void
  Mumps::solve_transposed(std::vector<double> &vector)
  {
    instance->control(9) = 0;
    solve(vector);
    instance->control(9) = 1;
  }

  std::size_t
  Mumps::memory_consumption() const
  {
    const std::size_t megabytes = instance->info[21];
    return 1000000 * megabytes +
           (entries.values.size() + gathered.values.size()) *
             (2 * sizeof(int) + sizeof(double));
  }
} // namespace monofsi
