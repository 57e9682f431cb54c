#include <monofsi/base/parallel.h>
#include <monofsi/discretization/cell_directory.h>

#include <algorithm>

namespace monofsi
{
  template <int dim>
  CellDirectory::CellDirectory(const Level<dim> &level)
  {
    // Three numbers for each run.
    std::vector<double> mine;
    std::uint64_t       next_id = 0;
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const auto &cell = level.cells[c];
        if (mine.empty() || cell.id != next_id)
          mine.insert(mine.end(),
                      {static_cast<double>(cell.id), 0, 1. * cell.owner});
        ++mine.end()[-2];
        next_id = cell.id + (1ULL << dim * (level.index - cell.depth));
      }

    const std::vector<double> all = parallel::concatenate(mine);
    for (std::size_t k = 0; k < all.size(); k += 3)
      runs.push_back({static_cast<std::uint64_t>(all[k]),
                      static_cast<std::uint64_t>(all[k + 1]),
                      static_cast<unsigned int>(all[k + 2])});
    std::sort(runs.begin(), runs.end(), [](const Run &a, const Run &b) {
      return a.first_id < b.first_id;
    });

    for (const Run &run : runs)
      {
        for (std::uint64_t k = 0; run.owner == parallel::rank() && k < run.size;
             ++k)
          numbers.push_back(n_cells + k);
        n_cells += run.size;
      }
  }

  unsigned int
  CellDirectory::owner_of(const std::uint64_t id) const
  {
    return std::partition_point(runs.begin(),
                                runs.end(),
                                [&](const Run &run) {
                                  return run.first_id <= id;
                                })[-1]
      .owner;
  }

  template CellDirectory::CellDirectory(const Level<2> &);
  template CellDirectory::CellDirectory(const Level<3> &);
} // namespace monofsi
