#include <monofsi/adaptivity/marking.h>
#include <monofsi/base/parallel.h>
#include <monofsi/discretization/cell_values.h>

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
      Division(const ErrorEstimate::Share &share,
               const double                threshold,
               const unsigned int          most_at_corners)
        : smooth(std::abs(share.smooth))
        , smooth_gain(share.gain)
        , singular(std::abs(share.singular))
        , corner_gain(share.corner_gain)
        , of_data(share.of_data)
      {
        while (most_at_corners > 0 && everywhere < most_everywhere &&
               smooth / std::pow(smooth_gain * n_children, everywhere) +
                   of_data / std::pow(ErrorEstimate::data_gain * n_on_jump,
                                      everywhere) >
                 threshold)
          ++everywhere;
        while (at_corners < most_at_corners &&
               singular / std::pow(corner_gain * n_at_corner, at_corners) >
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
               singular / std::pow(corner_gain, at_corners) +
               of_data / std::pow(ErrorEstimate::data_gain, everywhere);
      }

      /// The children of a cell, those that lie at its corner, and those
      /// through which a jump in its data runs.
      static constexpr double n_children = 1U << dim, n_at_corner = dim - 1,
                              n_on_jump = n_children / 2;

      /// Further ahead, these expectations are not to be trusted.
      static constexpr unsigned int most_everywhere = 2;

      double       smooth, smooth_gain, singular, corner_gain, of_data;
      unsigned int everywhere = 0, at_corners = 0;
    };

    /// For each owned cell, how often it may be divided towards a corner. A
    /// singular strain grows by up to the root of 2 with each division, so a
    /// cell whose strain is uneven already is taken there slowly.
    template <int dim>
    std::vector<unsigned int>
    limits_at_corners(const Equations<dim> &equations,
                      const Corners        &corners,
                      const bool            is_cautious)
    {
      constexpr double most = dim == 2 ? 8 : 2, safe_risk = 0.4,
                       cautious_risk = 0.2;

      CellValues<dim, double>                  values(equations.level);
      typename CellValues<dim, double>::Fields fields;
      std::vector<unsigned int>                limits;
      for (unsigned int c = 0; c < equations.level.n_owned_cells; ++c)
        {
          values.reinit(c);
          values.sample(equations.iterate().now, fields);
          // How much the deformation varies in the cell, against what it has
          // left.
          const Tensor<2, dim> middle =
            values.state(values.n_points / 2, fields).grad_d;
          double risk = 1e-9;
          for (unsigned int q = 0; q < values.n_points; ++q)
            {
              const Tensor<2, dim> grad_d = values.state(q, fields).grad_d;
              risk                        = std::max(risk,
                              (grad_d - middle).norm() / Deformation(grad_d).J);
            }
          const bool would_invert = is_cautious && risk > cautious_risk &&
                                    corners.at(equations.level, c);
          limits.push_back(would_invert ?
                             0 :
                             static_cast<unsigned int>(std::clamp(
                               2 * std::log2(safe_risk / risk), 1., most)));
        }
      return limits;
    }

    template <int dim>
    double
    find_threshold(const ErrorEstimate             &estimate,
                   const std::vector<unsigned int> &limits,
                   const RefinementAim             &aim)
    {
      const auto outcome = [&](const double threshold) {
        std::vector<double> sums(2);
        for (std::size_t c = 0; c < limits.size(); ++c)
          {
            const Division<dim> division(estimate.shares[c],
                                         threshold,
                                         limits[c]);
            sums[0] += division.n_cells();
            sums[1] += division.error();
          }
        parallel::sum(sums);
        return std::pair(sums[0], sums[1]);
      };
      const auto [n_cells, error] =
        outcome(std::numeric_limits<double>::infinity());

      // Where a corner holds the error up, there is no use in perfecting the
      // rest.
      const double target = std::max(error / aim.gain, 1.2 * outcome(0).second);

      // Bisection for the highest threshold that does enough.
      double low = 1e-6 * error / n_cells, high = error;
      while (high > 1.01 * low)
        {
          const double middle = std::sqrt(low) * std::sqrt(high);
          const auto [more_cells, less_error] = outcome(middle);
          const bool is_enough =
            more_cells >= aim.most_growth * n_cells ||
            (more_cells >= aim.least_growth * n_cells && less_error <= target);
          (is_enough ? low : high) = middle;
        }
      return low;
    }
  } // namespace

  template <int dim>
  LocalForest<dim>
  refine_worst_cells(const LocalForest<dim> &forest,
                     const Equations<dim>   &equations,
                     const ErrorEstimate    &estimate,
                     const RefinementAim    &aim)
  {
    const Corners                  &corners = *estimate.corners;
    const Level<dim>               &level   = equations.level;
    const std::vector<unsigned int> limits =
      limits_at_corners(equations, corners, aim.is_cautious);
    const double threshold = find_threshold<dim>(estimate, limits, aim);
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
                                   threshold,
                                   limits[ancestor - first]);
      return cell.depth - ancestor->depth <
             (corners.at(cell.coarse, cell.corner, cell.size) ?
                division.at_corners :
                division.everywhere);
    });
  }

  template LocalForest<2>
  refine_worst_cells(const LocalForest<2> &,
                     const Equations<2> &,
                     const ErrorEstimate &,
                     const RefinementAim &);
  template LocalForest<3>
  refine_worst_cells(const LocalForest<3> &,
                     const Equations<3> &,
                     const ErrorEstimate &,
                     const RefinementAim &);
} // namespace monofsi
