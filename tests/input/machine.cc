// The memory that a job may use is found wherever a cluster states it.

#include <monofsi/base/machine.h>

#include <cstdlib>

#include "support.h"

namespace monofsi::testing
{
  TEST(Memory, TheLowestLimitAboveOurControlGroupHolds)
  {
    const Scratch root;
    root.write("proc/self/cgroup", "0::/slurm/job_7/step_0\n");
    root.write("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n");
    root.write("sys/fs/cgroup/slurm/job_7/memory.max", "3000000\n");
    root.write("sys/fs/cgroup/slurm/memory.max", "9000000\n");
    root.write("sys/fs/cgroup/slurm/job_8/memory.max", "1000000\n");
    EXPECT_EQ(available_memory(root.path), 3e6);
  }

  TEST(Memory, ControlGroupsOfVersion1AreRead)
  {
    const Scratch root;
    root.write("proc/self/cgroup",
               "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7\n");
    root.write("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes",
               "2000000\n");
    EXPECT_EQ(available_memory(root.path), 2e6);
  }

  TEST(Memory, SlurmMayStateItsLimitInTheEnvironment)
  {
    const Scratch root;
    setenv("SLURM_MEM_PER_CPU", "3", 1);
    setenv("SLURM_CPUS_ON_NODE", "2", 1);
    EXPECT_EQ(available_memory(root.path), 6 << 20);
    unsetenv("SLURM_MEM_PER_CPU");
    unsetenv("SLURM_CPUS_ON_NODE");
  }
} // namespace monofsi::testing
