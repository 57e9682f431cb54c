#include <monofsi/adaptivity/marking.h>
#include <monofsi/base/parallel.h>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// How often a cell is divided, and what comes of that.
    template <int dim>
    struct Division
    {
      /// Until no descendant is expected to have a share above the @p
      /// threshold.
      Division(const ErrorEstimate::Share &share, const double threshold)
        : smooth(std::abs(share.whole - share.at_corners))
        , singular(std::abs(share.at_corners))
      {
        while (everywhere < most_everywhere &&
               smooth / std::pow(smooth_gain * n_children, everywhere) >
                 threshold)
          ++everywhere;
        while (at_corners < most_at_corners &&
               singular / std::pow(singular_gain * n_at_corner, at_corners) >
                 threshold)
          ++at_corners;
        everywhere = std::max(everywhere, std::min(at_corners, 1U));
        at_corners = std::max(at_corners, everywhere);
      }

      double
      n_cells() const
      {
        double n = std::pow(n_children, everywhere);
        for (unsigned int k = everywhere; k < at_corners; ++k)
          n += (n_children - 1) * std::pow(n_at_corner, k);
        return n;
      }

      double
      error() const
      {
        return smooth / std::pow(smooth_gain, everywhere) +
               singular / std::pow(singular_gain, at_corners);
      }

      /// A division lowers the error by these factors; see Corners.
      static constexpr double smooth_gain = 16, singular_gain = 2;

      /// Of a cell, and those of them that lie at its corner.
      static constexpr double n_children = 1U << dim, n_at_corner = dim - 1;

      /// Further ahead, these expectations are not to be trusted.
      static constexpr unsigned int most_everywhere = 2,
                                    most_at_corners = dim == 2 ? 4 : 2;

      double       smooth, singular;
      unsigned int everywhere = 0, at_corners = 0;
    };

    template <int dim>
    double
    find_threshold(const ErrorEstimate &estimate,
                   const double         reduction,
                   const double         growth)
    {
      const auto outcome = [&](const double threshold) {
        std::vector<double> sums(2);
        for (const ErrorEstimate::Share &share : estimate.shares)
          {
            const Division<dim> division(share, threshold);
            sums[0] += division.n_cells();
            sums[1] += division.error();
          }
        parallel::sum(sums);
        return std::pair(sums[0], sums[1]);
      };
      const auto [n_cells, error] =
        outcome(std::numeric_limits<double>::infinity());

      // Bisection for the highest threshold that does enough.
      double low = 1e-6 * error / n_cells, high = error;
      while (high > 1.01 * low)
        {
          const double middle = std::sqrt(low) * std::sqrt(high);
          const auto [more_cells, less_error] = outcome(middle);
          (less_error <= reduction * error || more_cells >= growth * n_cells ?
             low :
             high)                            = middle;
        }
      return low;
    }
  } // namespace

  template <int dim>
  LocalForest<dim>
  refine_worst_cells(const LocalForest<dim> &forest,
                     const Level<dim>       &level,
                     const ErrorEstimate    &estimate,
                     const Corners          &corners,
                     const double            reduction,
                     const double            growth)
  {
    const double threshold = find_threshold<dim>(estimate, reduction, growth);
    const auto   first = level.cells.begin(), end = first + level.n_owned_cells;
    return forest.refined([&](const Descendant &cell) {
      const std::uint64_t id = cell.depth > level.index ?
                                 cell.id >> dim * (cell.depth - level.index) :
                                 cell.id << dim * (level.index - cell.depth);
      const auto          ancestor =
        std::partition_point(
          first, end, [&](const auto &other) { return other.id <= id; }) -
        1;

      const Division<dim> division(estimate.shares[ancestor - first],
                                   threshold);
      return cell.depth - ancestor->depth <
             (corners.touch(cell.coarse, cell.corner, cell.size) ?
                division.at_corners :
                division.everywhere);
    });
  }

  template LocalForest<2>
  refine_worst_cells(const LocalForest<2> &,
                     const Level<2> &,
                     const ErrorEstimate &,
                     const Corners &,
                     double,
                     double);
  template LocalForest<3>
  refine_worst_cells(const LocalForest<3> &,
                     const Level<3> &,
                     const ErrorEstimate &,
                     const Corners &,
                     double,
                     double);
} // namespace monofsi
