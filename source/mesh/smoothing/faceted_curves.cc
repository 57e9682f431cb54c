#include <monofsi/mesh/smoothing/faceted_curves.h>

namespace monofsi
{
  namespace
  {
    /// Any three bends in a row count as a curve. Two are enough if they are
    /// gentler than this, which a corner that is cut off at 45 degrees is not,
    /// and if their angles differ by less than this fraction.
    constexpr double gentle_pair_angle = degrees(35), pair_difference = 0.1;

    bool
    has_end(const VertexPair &side, const unsigned int v)
    {
      return side.first == v || side.second == v;
    }

    /// Points to the side towards which the surface turns at a bend.
    Vector3
    hollow_side(const Facets &facets, const Bend &bend)
    {
      return facets.inward(bend.facets[0], bend.side) +
             facets.inward(bend.facets[1], bend.side);
    }
  } // namespace

  std::optional<Bend>
  find_faceted_curve(const Facets                            &facets,
                     const std::function<bool(const Bend &)> &matters)
  {
    std::vector<Bend>                                bends;
    std::map<unsigned int, std::vector<std::size_t>> bends_at;
    for (unsigned int f = 0; f < facets.all.size(); ++f)
      for (const auto &[g, side, angle, is_bend] : facets.links[f])
        if (f < g && facets.is_chosen[f] && facets.is_chosen[g] && is_bend)
          {
            const double width =
              (facets.width(f, side) + facets.width(g, side)) / 2;
            if (const Bend bend{{f, g}, side, angle, angle * width / 8};
                matters(bend))
              {
                for (const unsigned int v : {side.first, side.second})
                  bends_at[v].push_back(bends.size());
                bends.push_back(bend);
              }
          }

    // How much the bends on the far side of a facet speak for a curve: 0 if
    // none turns the same way, 2 if one makes a gentle pair, and otherwise 1.
    const auto support = [&](const Bend &bend, const unsigned int f) {
      int best = 0;
      for (const unsigned int v : facets.all[f].corners)
        for (const std::size_t b : bends_at[v])
          if (const Bend &next = bends[b];
              !has_end(next.side, bend.side.first) &&
              !has_end(next.side, bend.side.second) &&
              hollow_side(facets, next) * hollow_side(facets, bend) > 0)
            best = std::max(best,
                            bend.angle < gentle_pair_angle &&
                                std::abs(bend.angle - next.angle) <
                                  pair_difference * bend.angle ?
                              2 :
                              1);
      return best;
    };

    std::optional<Bend> widest;
    for (const Bend &bend : bends)
      if ((!widest || bend.gap > widest->gap) &&
          support(bend, bend.facets[0]) + support(bend, bend.facets[1]) >= 2)
        widest = bend;
    return widest;
  }
} // namespace monofsi
