#include <monofsi/base/log.h>
#include <monofsi/base/machine.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/runtime.h>

#include <deal.II/base/mpi.h>

#include <dlfcn.h>
#include <fmt/core.h>
#include <malloc.h>
#include <sys/mman.h>

#include <cmath>
#include <cstdlib>
#include <thread>

namespace monofsi
{
  namespace
  {
    /// deal.II and Trilinos allocate vectors in every cycle. By default each
    /// would get fresh 4 kB pages, which takes a sixth of a short run. So we
    /// keep what is freed, and start the heap on huge pages; the block that
    /// marks them is never touched, and takes no memory.
    void
    prepare_heap()
    {
#if defined(M_MMAP_MAX) && defined(MADV_HUGEPAGE)
      constexpr std::size_t size = 1UL << 30, page = 1UL << 16;
      mallopt(M_MMAP_MAX, 0);
      mallopt(M_TRIM_THRESHOLD, -1);

      // The block would use up address space that matrices may need.
      if (std::isfinite(usable_address_space()))
        return;
      if (void *volatile block = std::aligned_alloc(page, size))
        {
          madvise(block, size, MADV_HUGEPAGE);
          std::free(block);
        }
#endif
    }

    std::string
    variable(const char *name)
    {
      const char *value = std::getenv(name);
      return value == nullptr ? "" : value;
    }

    /// On one computer, Open MPI need not spend a third of a second looking
    /// for networks, nor, when started alone, launch a daemon. What the user
    /// has set stays.
    void
    configure_open_mpi()
    {
      const std::string size = variable("OMPI_COMM_WORLD_SIZE");

      // Each launcher, and each of srun's ways to start MPI, leaves one of
      // these.
      bool alone = size.empty();
      for (const char *name : {"PMIX_RANK",
                               "PMI_RANK",
                               "PMI_FD",
                               "PMI_PORT",
                               "SLURM_STEP_ID",
                               "SLURM_STEPID",
                               "ALPS_APP_PE",
                               "FLUX_TASK_RANK",
                               "JSM_NAMESPACE_RANK"})
        alone &= variable(name).empty();

      if (alone ||
          (!size.empty() && size == variable("OMPI_COMM_WORLD_LOCAL_SIZE")))
        setenv("OMPI_MCA_pml", "ob1", 0);
      if (alone)
        {
          setenv("OMPI_MCA_btl", "self", 0);
          setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);

          // Lone runs would share one directory, and delete it under each
          // other.
          setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
          setenv("OMPI_MCA_mpi_yield_when_idle", "0", 1);
        }
    }
  } // namespace

  struct Runtime::Libraries
  {
    Libraries(int &argc, char **&argv)
      : mpi(argc, argv, 1)
    {
      MPI_Comm_dup(MPI_COMM_WORLD, &failures);
    }

    ~Libraries()
    {
      MPI_Comm_free(&failures);
    }

    dealii::Utilities::MPI::MPI_InitFinalize mpi;

    /// Apart from all other messages.
    MPI_Comm failures = MPI_COMM_NULL;
  };

  Runtime::Runtime(int &argc, char **&argv)
  {
    const Timer timer("start");

    configure_open_mpi();

    // The ranks use the cores; a threaded OpenBLAS would only compete.
    if (void *limit = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
      reinterpret_cast<void (*)(int)>(limit)(1);

    prepare_heap();

    // PETSc, which deal.II starts, would take our flags for its own.
    int only_the_name = std::min(argc, 1);
    libraries         = std::make_unique<Libraries>(only_the_name, argv);
    if (parallel::rank() != 0)
      logging::silence();

    const long n_tasks =
      std::strtol(variable("SLURM_STEP_NUM_TASKS").c_str(), nullptr, 10);
    if (n_tasks > 1 && parallel::n_ranks() == 1 &&
        variable("OMPI_COMM_WORLD_SIZE").empty())
      logging::warning(fmt::format(
        "srun has started {} tasks, but MPI has not connected them, so each "
        "solves its case alone. For one run on all of them, give srun "
        "--mpi=pmix or --mpi=pmi2, whichever your MPI supports.",
        n_tasks));
  }

  Runtime::~Runtime() = default;

  bool
  Runtime::all_ranks_failed() const
  {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(libraries->failures, &request);
    int done = 0;
    for (const double start = Timer::total();
         done == 0 && Timer::total() < start + 15;)
      {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        MPI_Test(&request, &done, MPI_STATUS_IGNORE);
      }
    return done != 0;
  }

  void
  Runtime::abort(const int status)
  {
    MPI_Abort(MPI_COMM_WORLD, status);
    std::_Exit(status);
  }
} // namespace monofsi
