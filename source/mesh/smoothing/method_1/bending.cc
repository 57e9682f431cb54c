#include <monofsi/mesh/smoothing/method_1/method_1.h>

#include <algorithm>
#include <set>
#include <utility>

namespace monofsi::smoothing_method_1
{
  namespace
  {
    /// No point of a cell may keep less than the first share of its Jacobian.
    /// Free edges give way below the second, so many times over.
    constexpr double least_jacobian_share = 0.25, good_jacobian_share = 0.4;
    constexpr unsigned int n_rounds = 4;

    /// A bulge that crushes a cell is cut by this factor, and dropped once it
    /// is down to this share of its edge.
    constexpr double cut = 0.7, least_bulge = 1e-4;

    class Bending
    {
    public:
      Bending(const CoarseMesh     &mesh,
              const MeshEdges      &edges,
              std::vector<Vector3> &bulges)
        : mesh(mesh)
        , edges(edges)
        , bulges(bulges)
      {}

      ElementShape::Nodes
      shifts_of(const unsigned int cell) const
      {
        const auto &vertices = mesh.cells[cell].vertices;
        return edges.element(cell).shape->bend(
          [&](const unsigned int v, const unsigned int w) {
            return bulges[edges.index(std::minmax(vertices[v], vertices[w]))];
          });
      }

      /// The cells at the edges that bulge.
      std::set<unsigned int>
      bent_cells() const
      {
        std::set<unsigned int> cells;
        for (unsigned int e = 0; e < edges.size(); ++e)
          if (bulges[e].norm() > 0)
            cells.insert(edges.elements_at(e).begin(),
                         edges.elements_at(e).end());
        return cells;
      }

      /// The edges of those of some @p cells that keep less than @p share of
      /// their Jacobian.
      std::set<unsigned int>
      crushing_edges(const std::set<unsigned int> &cells,
                     const double                  share) const
      {
        std::set<unsigned int> found;
        for (const unsigned int cell : cells)
          if (!(jacobian_share(cell) >= share))
            found.insert(edges.of_element(cell).begin(),
                         edges.of_element(cell).end());
        return found;
      }

      /// Moves an edge's middle along the axes, for as long as that helps the
      /// worst cell at it.
      void
      give_way(const unsigned int e)
      {
        const auto worst = [&] {
          double least = good_jacobian_share;
          for (const unsigned int cell : edges.elements_at(e))
            least = std::min(least, jacobian_share(cell));
          return least;
        };
        double best = worst();
        for (const double step : {0.04, 0.04, 0.02, 0.01, 0.005})
          for (unsigned int k = 0;
               k < 2 * mesh.dim && best < good_jacobian_share;
               ++k)
            {
              const Vector3 before = bulges[e];
              bulges[e][k / 2] +=
                (k % 2 == 0 ? step : -step) * edges.span(e).norm();
              if (const double share = worst(); share > best)
                best = share;
              else
                bulges[e] = before;
            }
      }

    private:
      /// The least share of its Jacobian that any point of a cell keeps.
      double
      jacobian_share(const unsigned int cell) const
      {
        const ElementShape::Nodes shifts = shifts_of(cell);
        double                    least  = 1;
        for (const UnitCell::Slopes &slopes : mesh.unit->slopes_at_samples)
          {
            Tensor<2, 3> before, change;
            before[2][2] = 1;
            for (unsigned int k = 0; k < mesh.dim; ++k)
              {
                before[k] = slopes[k].apply(
                  [&](unsigned int i) { return mesh.node(cell, i); });
                change[k] =
                  slopes[k].apply([&](unsigned int i) { return shifts[i]; });
              }
            least =
              std::min(least,
                       determinant(before + change) / determinant(before));
          }
        return least;
      }

      const CoarseMesh     &mesh;
      const MeshEdges      &edges;
      std::vector<Vector3> &bulges;
    };
  } // namespace

  std::vector<Vector3>
  bend_edges(CoarseMesh              &mesh,
             const MeshEdges         &edges,
             std::vector<Vector3>     bulges,
             const std::vector<bool> &free)
  {
    for (unsigned int e = 0; e < edges.size(); ++e)
      if (edges.is_curved(e) ||
          !(bulges[e].norm() > 1e-9 * edges.span(e).norm()))
        bulges[e] = Vector3();

    Bending bending(mesh, edges, bulges);
    for (unsigned int round = 0; round < n_rounds; ++round)
      for (const unsigned int e :
           bending.crushing_edges(bending.bent_cells(), good_jacobian_share))
        if (free[e] && !edges.is_curved(e))
          bending.give_way(e);

    // A cell that is relieved may crush its neighbours in turn.
    for (std::set<unsigned int> suspects = bending.bent_cells();
         !suspects.empty();)
      for (const unsigned int e :
           bending.crushing_edges(std::exchange(suspects, {}),
                                  least_jacobian_share))
        if (bulges[e].norm() > 0)
          {
            bulges[e] *=
              bulges[e].norm() > least_bulge * edges.span(e).norm() ? cut : 0;
            suspects.insert(edges.elements_at(e).begin(),
                            edges.elements_at(e).end());
          }

    const std::size_t n_nodes = mesh.unit->nodes.size();
    for (const unsigned int cell : bending.bent_cells())
      {
        const ElementShape::Nodes shifts = bending.shifts_of(cell);
        for (unsigned int i = 0; i < n_nodes; ++i)
          mesh.nodes[cell * n_nodes + i] += shifts[i];
      }
    return bulges;
  }
} // namespace monofsi::smoothing_method_1
