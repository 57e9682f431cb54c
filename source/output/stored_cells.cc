#include <monofsi/base/parallel.h>
#include <monofsi/output/stored_cells.h>

#include <fmt/core.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// The letter for the depth zero.
    constexpr char first_letter = 'a';
  } // namespace

  template <int dim>
  std::string
  StoredCells<dim>::list_depths(const Level<dim>    &level,
                                const CellDirectory &directory)
  {
    if (directory.size() == level.domain.mesh.cells.size() << dim * level.index)
      return "";

    std::vector<double> pairs;
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      pairs.insert(pairs.end(),
                   {static_cast<double>(directory.number_of(c)),
                    1. * level.cells[c].depth});
    std::string letters(parallel::rank() == 0 ? directory.size() : 1,
                        first_letter);
    for (const std::vector<double> &list : parallel::gather(pairs))
      for (std::size_t k = 0; k < list.size(); k += 2)
        letters[static_cast<std::size_t>(list[k])] =
          static_cast<char>(first_letter + list[k + 1]);
    return letters;
  }

  template <int dim>
  StoredCells<dim>::StoredCells(const unsigned int index, std::string letters)
    : index(index)
    , depths(std::move(letters))
  {
    std::uint64_t id = 0;
    for (const char letter : depths)
      ids.push_back(std::exchange(
        id, id + (1ULL << dim * (index - (letter - first_letter)))));
  }

  template <int dim>
  std::string
  StoredCells<dim>::settings() const
  {
    return depths.empty() ?
             fmt::format("'Levels = {}'", index + 1) :
             fmt::format("{} cells from a 'Refinement/Where'", depths.size());
  }

  template <int dim>
  unsigned int
  StoredCells<dim>::depth_at(const std::uint64_t id,
                             const unsigned int  level) const
  {
    if (depths.empty())
      return index;
    const std::uint64_t own =
      level > index ? id >> dim * (level - index) : id << dim * (index - level);
    return depths[std::upper_bound(ids.begin(), ids.end(), own) - ids.begin() -
                  1] -
           first_letter;
  }

  template <int dim>
  bool
  StoredCells<dim>::are_those_of(const Level<dim> &level) const
  {
    return level.index == index &&
           parallel::min(std::all_of(
             level.cells.begin(), level.cells.end(), [&](const auto &cell) {
               return depth_at(cell.id, level.index) == cell.depth;
             })) > 0;
  }

  template <int dim>
  bool
  StoredCells<dim>::are_below(const Level<dim> &level) const
  {
    return parallel::min(std::all_of(
             level.cells.begin(), level.cells.end(), [&](const auto &cell) {
               return depth_at(cell.id, level.index) <= cell.depth;
             })) > 0;
  }

  template <int dim>
  LocalForest<dim>
  StoredCells<dim>::make_forest(const CoarseMesh &mesh) const
  {
    return LocalForest<dim>(mesh, 0).refined([&](const Descendant &cell) {
      return depth_at(cell.id, cell.depth) > cell.depth;
    });
  }

  template class StoredCells<2>;
  template class StoredCells<3>;
} // namespace monofsi
