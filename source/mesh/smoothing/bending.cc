#include <monofsi/mesh/smoothing/bending.h>
#include <monofsi/mesh/smoothing/bent_element.h>

#include <set>
#include <utility>

namespace monofsi
{
  namespace
  {
    /// No point of an element may keep less than this fraction of its Jacobian.
    /// The rest is left for the motion of the mesh.
    constexpr double least_jacobian_ratio = 0.25;

    /// Free edges give way where the ratio is below the first of these. A point
    /// resists being squeezed in turn from the second on.
    constexpr double good_jacobian_ratio = 0.4, safe_jacobian_ratio = 0.6;

    /// Each round of giving way removes a third or so of what is missing.
    constexpr unsigned int n_yielding_rounds = 20;

    /// A free edge hardly moves for a point that it can hardly help. With this
    /// damping it moves by at most 1/(2 sqrt(16)) = 1/8 of its length for each
    /// unit by which the ratio falls short.
    constexpr double yielding_damping = 16;

    /// The bulges of a crushed element are multiplied by this factor in each
    /// round. They are dropped once they are down to this fraction of their
    /// edge.
    constexpr double reduction = 0.7, least_bulge = 1e-4;

    class BulgeLimiter
    {
    public:
      BulgeLimiter(const MeshEdges &edges, std::vector<Vector3> &bulges)
        : edges(edges)
        , bulges(bulges)
      {}

      /// Moves the @p free edges so as to lower the sum of the squares by which
      /// the Jacobian ratios fall short of a good one.
      void
      give_way(const std::vector<bool> &free)
      {
        std::set<unsigned int> suspects = bent_elements();
        for (unsigned int round = 0; round < n_yielding_rounds; ++round)
          {
            std::map<unsigned int, Step> steps;
            for (const unsigned int k : std::exchange(suspects, {}))
              if (add_to_steps(k, free, steps))
                suspects.insert(k);

            for (auto &[e, step] : steps)
              if (step.rhs.norm() > 0)
                {
                  for (unsigned int k = 0; k < 3; ++k)
                    step.matrix[k][k] += yielding_damping;
                  bulges[e] +=
                    edges.span(e).norm() * (invert(step.matrix) * step.rhs);
                  suspects.insert(edges.elements_at(e).begin(),
                                  edges.elements_at(e).end());
                }
          }
      }

      /// Makes the bulges of crushed elements smaller until none is left. An
      /// element that is relieved may crush its neighbours in turn.
      void
      reduce()
      {
        for (std::set<unsigned int> suspects = bent_elements();
             !suspects.empty();)
          {
            std::set<unsigned int> too_large;
            for (const unsigned int k : std::exchange(suspects, {}))
              if (const BentElement element = bent(k);
                  element.least_ratio() < least_jacobian_ratio ||
                  element.is_folded())
                too_large.insert(edges.of_element(k).begin(),
                                 edges.of_element(k).end());

            for (const unsigned int e : too_large)
              if (const double size = bulges[e].norm(); size > 0)
                {
                  bulges[e] *=
                    size > least_bulge * edges.span(e).norm() ? reduction : 0;
                  suspects.insert(edges.elements_at(e).begin(),
                                  edges.elements_at(e).end());
                }
          }
      }

    private:
      /// The normal equations for the move of one edge, in units of its length.
      struct Step
      {
        Tensor<2, 3> matrix;
        Vector3      rhs;
      };

      BentElement
      bent(const unsigned int k) const
      {
        return {*edges.element(k).shape,
                edges.nodes_of(k),
                node_shifts(edges, k, bulges)};
      }

      std::set<unsigned int>
      bent_elements() const
      {
        std::set<unsigned int> elements;
        for (unsigned int e = 0; e < edges.size(); ++e)
          if (bulges[e].norm() > 0)
            elements.insert(edges.elements_at(e).begin(),
                            edges.elements_at(e).end());
        return elements;
      }

      /// Adds the squeezed points of element @p k to the steps of its free
      /// edges, and returns whether there are any.
      ///
      /// This is a Gauss-Newton step for each edge by itself. As all edges move
      /// at once, each takes on only a part of a point's shortfall, in
      /// proportion to the norm of its gradient. So together they never
      /// overshoot.
      bool
      add_to_steps(const unsigned int            k,
                   const std::vector<bool>      &free,
                   std::map<unsigned int, Step> &steps) const
      {
        const BentElement element = bent(k);
        const auto       &own     = edges.of_element(k);
        for (unsigned int s = 0; s < element.samples.size(); ++s)
          if (const double ratio = element.samples[s].ratio;
              ratio < safe_jacobian_ratio)
            {
              std::vector<Vector3> gradients(own.size());
              double               sum_of_norms = 0;
              for (unsigned int i = 0; i < own.size(); ++i)
                if (free[own[i]])
                  {
                    gradients[i] =
                      edges.span(own[i]).norm() * element.ratio_gradient(s, i);
                    sum_of_norms += gradients[i].norm();
                  }

              const double shortfall =
                             std::clamp(good_jacobian_ratio - ratio, 0., 1.),
                           weight = std::min((safe_jacobian_ratio - ratio) /
                                               (safe_jacobian_ratio -
                                                good_jacobian_ratio),
                                             1.);
              for (unsigned int i = 0; i < own.size(); ++i)
                if (const Vector3 &gradient = gradients[i]; gradient.norm() > 0)
                  {
                    Step &step = steps[own[i]];
                    step.matrix += weight * sum_of_norms / gradient.norm() *
                                   outer_product(gradient, gradient);
                    step.rhs += shortfall * gradient;
                  }
            }
        return element.least_ratio() < safe_jacobian_ratio;
      }

      const MeshEdges      &edges;
      std::vector<Vector3> &bulges;
    };
  } // namespace

  std::vector<Vector3>
  limit_bulges(const MeshEdges         &edges,
               std::vector<Vector3>     bulges,
               const std::vector<bool> &free)
  {
    BulgeLimiter limiter(edges, bulges);
    limiter.give_way(free);
    limiter.reduce();
    return bulges;
  }

  ElementShape::Nodes
  node_shifts(const MeshEdges            &edges,
              const unsigned int          element,
              const std::vector<Vector3> &bulges)
  {
    const auto &corners = edges.element(element).corners;
    return edges.element(element).shape->bend(
      [&](const unsigned int v, const unsigned int w) {
        return bulges[edges.index(std::minmax(corners[v], corners[w]))];
      });
  }
} // namespace monofsi
