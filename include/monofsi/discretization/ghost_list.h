#pragma once

#include <deal.II/base/partitioner.h>

#include <algorithm>
#include <memory>
#include <vector>

namespace monofsi
{
  /// Collects the entries of other ranks that this rank's vectors are to hold.
  class GhostList
  {
  public:
    using Index = dealii::types::global_dof_index;

    explicit GhostList(const dealii::IndexSet &owned)
      : owned(owned)
    {}

    /// A group of entries, which one rank owns as a whole.
    void
    note(const Index first, const unsigned int count)
    {
      if (!owned.is_element(first))
        for (unsigned int k = 0; k < count; ++k)
          ghosts.push_back(first + k);
    }

    /// All ranks must call it.
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner>
    make_partitioner()
    {
      std::sort(ghosts.begin(), ghosts.end());
      dealii::IndexSet set(owned.size());
      set.add_indices(ghosts.begin(),
                      std::unique(ghosts.begin(), ghosts.end()));
      return std::make_shared<dealii::Utilities::MPI::Partitioner>(
        owned, set, MPI_COMM_WORLD);
    }

  private:
    const dealii::IndexSet &owned;
    std::vector<Index>      ghosts;
  };
} // namespace monofsi
