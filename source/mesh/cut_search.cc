#include <monofsi/mesh/box.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/cut_search.h>

#include <algorithm>
#include <numeric>

namespace monofsi
{
  namespace
  {
    /// An element whose jacobian_ratio() is at least this needs no better cut.
    constexpr double sufficient_ratio = 0.25;

    /// The search ends after it has cut so many elements on trial, plus one for
    /// each element of the mesh. That bounds its time by a few seconds more
    /// than reading takes, even if no cut is good.
    constexpr std::size_t most_trial_cuts = 100'000;

    /// The least Jacobian determinant in the simplices of an element, over its
    /// mean in all of them. Unlike the scaled Jacobian, this ratio does not
    /// depend on how thin the element is: it is 1 for any parallelepiped. It is
    /// negative if a simplex is inverted.
    double
    jacobian_ratio(const Piece &element, const CutRule &rule)
    {
      double      least = Box::far, greatest = -Box::far, sum = 0;
      std::size_t n_samples = 0;
      for (const Piece &simplex : cut_into_simplices(element, rule))
        {
          const UnitCell &unit = *simplex.shape->unit;
          const CellShape shape(unit, simplex.nodes.data());
          for (const UnitCell::Slopes &slopes : unit.slopes_at_samples)
            {
              const double jacobian = (simplex.is_mirrored ? -1 : 1) *
                                      determinant(shape.tangents(slopes));
              least    = std::min(least, jacobian);
              greatest = std::max(greatest, jacobian);
              sum += jacobian;
              ++n_samples;
            }
        }

      // The element itself may be listed in mirrored order.
      const double ratio =
        (sum > 0 ? least : greatest) * static_cast<double>(n_samples) / sum;
      return std::isfinite(ratio) ? ratio : -1;
    }

    /// What the search minimises, summed over the elements. The jump at zero
    /// keeps it from inverting one element in order to improve several.
    double
    penalty(const double ratio)
    {
      const double shortfall = std::max(1 - ratio / sufficient_ratio, 0.);
      return std::pow(std::min(shortfall, 1.), 4) +
             (ratio <= 0 ? 5 + shortfall : 0);
    }

    /// A greedy search, which visits each badly cut element and keeps every
    /// change of the ranks that lowers the total penalty.
    class CutSearch
    {
    public:
      CutSearch(const std::vector<Piece> &elements, CutRule start)
        : rule(std::move(start))
        , elements(elements)
        , elements_at(rule.ranks.size())
        , extreme_rank(static_cast<long>(rule.ranks.size()))
        , trial_cuts_left(most_trial_cuts + elements.size())
      {
        for (unsigned int e = 0; e < elements.size(); ++e)
          {
            penalties.push_back(penalty(jacobian_ratio(elements[e], rule)));
            for (unsigned int v = 0; v < elements[e].shape->vertices.size();
                 ++v)
              elements_at[elements[e].corners[v]].push_back(e);
          }
      }

      /// Improves `rule`, and returns the total penalty that is left.
      double
      run()
      {
        std::vector<unsigned int> worst_first(elements.size());
        std::iota(worst_first.begin(), worst_first.end(), 0);
        for (bool has_improved = true; has_improved;)
          {
            std::stable_sort(worst_first.begin(),
                             worst_first.end(),
                             [&](const unsigned int a, const unsigned int b) {
                               return penalties[a] > penalties[b];
                             });
            has_improved = false;
            for (const unsigned int e : worst_first)
              if (penalties[e] > 0 && trial_cuts_left > 0)
                has_improved |= rerank(e);
          }
        return std::accumulate(penalties.begin(), penalties.end(), 0.);
      }

      CutRule rule;

    private:
      /// Tries to give one vertex of an element, or both ends of one of its
      /// edges, the lowest or the highest ranks. Returns whether that helped.
      bool
      rerank(const unsigned int e)
      {
        const Piece &element = elements[e];
        for (const long sign : {-1, 1})
          {
            for (unsigned int v = 0; v < element.shape->vertices.size(); ++v)
              if (try_ranks(e, {element.corners[v]}, sign))
                return true;
            for (const auto &[v, w] : element.shape->edges)
              if (try_ranks(
                    e, {element.corners[v], element.corners[w]}, sign) ||
                  try_ranks(e, {element.corners[w], element.corners[v]}, sign))
                return true;
          }
        return false;
      }

      /// Ranks some @p vertices of element @p e below all others if @p sign is
      /// -1, and above them if it is 1.
      bool
      try_ranks(const unsigned int               e,
                const std::vector<unsigned int> &vertices,
                const long                       sign)
      {
        std::vector<long> old_ranks;
        old_ranks.reserve(vertices.size());
        for (const unsigned int vertex : vertices)
          old_ranks.push_back(
            std::exchange(rule.ranks[vertex], sign * ++extreme_rank));
        if (accept_change(e, vertices))
          return true;
        for (std::size_t k = 0; k < vertices.size(); ++k)
          rule.ranks[vertices[k]] = old_ranks[k];
        return false;
      }

      /// Judges the new ranks of some @p vertices. If they improve both element
      /// @p e and the whole, we note the new penalties and return true.
      bool
      accept_change(const unsigned int               e,
                    const std::vector<unsigned int> &vertices)
      {
        // Smaller gains are not worth another round, and may be rounding.
        constexpr double least_gain = 1e-3;

        std::map<unsigned int, double> changed;
        double                         gain  = 0;
        const auto                     judge = [&](const unsigned int other) {
          if (changed.count(other) > 0)
            return;
          trial_cuts_left -= trial_cuts_left > 0;
          changed[other] = penalty(jacobian_ratio(elements[other], rule));
          gain += penalties[other] - changed[other];
        };
        judge(e);
        if (gain <= least_gain)
          return false;
        for (const unsigned int vertex : vertices)
          for (const unsigned int other : elements_at[vertex])
            judge(other);
        if (gain <= least_gain)
          return false;

        for (const auto &[other, value] : changed)
          penalties[other] = value;
        return true;
      }

      const std::vector<Piece>              &elements;
      std::vector<std::vector<unsigned int>> elements_at; ///< By vertex.
      std::vector<double>                    penalties;   ///< By element.

      /// No rank is greater than this in magnitude.
      long        extreme_rank;
      std::size_t trial_cuts_left;
    };

    /// Ranks the vertices by their position along one oblique direction. The
    /// two ends of a short edge then have similar ranks, and so the two large
    /// faces of a thin element mostly get parallel diagonals.
    std::vector<long>
    ranks_by_position(const std::vector<Piece> &elements,
                      const std::size_t         n_vertices)
    {
      // No row of vertices in a structured mesh is at right angles to this.
      const Vector3       direction(1, 1 / M_PI, 1 / M_E);
      std::vector<double> heights(n_vertices);
      for (const Piece &element : elements)
        for (unsigned int v = 0; v < element.shape->vertices.size(); ++v)
          heights[element.corners[v]] =
            direction * element.nodes[element.shape->part_round(1U << v)];

      std::vector<unsigned int> order(n_vertices);
      std::iota(order.begin(), order.end(), 0);
      std::stable_sort(order.begin(),
                       order.end(),
                       [&](const unsigned int a, const unsigned int b) {
                         return heights[a] < heights[b];
                       });
      std::vector<long> ranks(n_vertices);
      for (unsigned int k = 0; k < n_vertices; ++k)
        ranks[order[k]] = k;
      return ranks;
    }
  } // namespace

  CutRule
  search_cut(const std::vector<Piece> &elements, const std::size_t n_vertices)
  {
    CutRule best;
    double  least_penalty = Box::far;
    for (const std::vector<long> &ranks :
         {std::vector<long>(n_vertices),
          ranks_by_position(elements, n_vertices)})
      for (const bool keeps_warp : {false, true})
        {
          CutSearch search(elements, {keeps_warp, ranks});
          if (const double total = search.run(); total < least_penalty)
            {
              least_penalty = total;
              best          = std::move(search.rule);
            }
          if (least_penalty == 0)
            return best;
        }
    return best;
  }
} // namespace monofsi
