#include <monofsi/base/parallel.h>
#include <monofsi/discretization/hierarchy.h>
#include <monofsi/discretization/subdivision.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace monofsi
{
  Subdivision::Subdivision(const CoarseMesh &mesh, const unsigned int depth)
    : mesh(&mesh)
    , counts{std::pow(2., mesh.dim * depth)}
  {}

  Subdivision::Subdivision(const CoarseMesh &mesh, std::vector<double> shares)
    : mesh(&mesh)
    , counts(std::move(shares))
  {
    parallel::sum(counts);
    if (std::equal(counts.begin() + 1, counts.end(), counts.begin()))
      counts = {counts[0]};
  }

  double
  Subdivision::n_cells() const
  {
    return is_uniform() ? counts[0] * static_cast<double>(mesh->cells.size()) :
                          std::accumulate(counts.begin(), counts.end(), 0.);
  }

  double
  Subdivision::width(const unsigned int coarse_cell) const
  {
    const double n = n_cells(coarse_cell);
    return mesh->dim == 2 ? std::sqrt(n) : std::cbrt(n);
  }

  bool
  Subdivision::is_refined() const
  {
    return *std::max_element(counts.begin(), counts.end()) > 1;
  }

  double
  Subdivision::n_unknowns() const
  {
    const double mean = n_cells() / static_cast<double>(mesh->cells.size());
    const auto   depth =
      static_cast<unsigned int>(std::lround(std::log2(mean) / mesh->dim));
    return count_unknowns(*mesh, depth) * mean /
           std::pow(2., mesh->dim * depth);
  }

  Subdivision
  Subdivision::coarser() const
  {
    Subdivision result = *this;
    for (double &count : result.counts)
      count = std::max(count / (1U << mesh->dim), 1.);
    return result;
  }

  Subdivision
  Subdivision::finer() const
  {
    Subdivision result = *this;
    for (double &count : result.counts)
      count *= 1U << mesh->dim;
    return result;
  }
} // namespace monofsi
