#include <monofsi/mesh/smoothing/bending.h>
#include <monofsi/mesh/smoothing/nearby_edges.h>
#include <monofsi/mesh/smoothing/smoothing.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// A bulge below this fraction of its edge is rounding, and is dropped.
    constexpr double rounding_bulge = 1e-9;

    /// A face counts as curved in messages from this fraction on.
    constexpr double visible_bulge = 1e-6;

    /// Chooses each surface of which most facets lie across a thin wall from a
    /// chosen one, and returns whether there was any.
    bool
    choose_far_sides(Facets &facets, const NearbyEdges &nearby)
    {
      std::vector<bool>         seen(facets.all.size());
      std::vector<unsigned int> found;
      for (unsigned int f = 0; f < facets.all.size(); ++f)
        if (!seen[f] && !facets.is_chosen[f])
          {
            const std::vector<unsigned int> surface =
              facets.reach(f, [](unsigned int) { return true; });
            std::size_t n_across = 0;
            for (const unsigned int g : surface)
              {
                seen[g] = true;
                n_across += nearby.is_across_a_thin_wall(facets.all[g]);
              }
            if (surface.size() > 1 && 2 * n_across > surface.size())
              found.insert(found.end(), surface.begin(), surface.end());
          }
      for (const unsigned int f : found)
        facets.is_chosen[f] = true;
      return !found.empty();
    }

    /// The bulge that each edge would get if no cell were in danger.
    std::vector<Vector3>
    wanted_bulges(const MeshEdges   &edges,
                  const EdgeBulges  &on_facets,
                  const NearbyEdges &nearby)
    {
      std::vector<Vector3> bulges(edges.size());
      for (unsigned int e = 0; e < edges.size(); ++e)
        bulges[e] = on_facets.allowed_part(e, nearby.parallel_bulge(e));
      for (const FittedEdge &fitted : nearby.fitted)
        bulges[fitted.edge] = fitted.bulge;
      for (unsigned int e = 0; e < edges.size(); ++e)
        if (bulges[e].norm() < rounding_bulge * edges.span(e).norm())
          bulges[e] = Vector3();
      return bulges;
    }

    /// See SmoothingRecord::Ball. No point of a facet moves by more than the
    /// sum of its edges' bulges. The fit misses the true surface by a fraction
    /// of the bulges near it, so a facet at an inflection needs those of its
    /// neighbours.
    std::vector<SmoothingRecord::Ball>
    balls_round_boundary(const Facets               &facets,
                         const EdgeBulges           &on_facets,
                         const std::vector<Vector3> &bulges)
    {
      const CoarseMesh   &mesh = facets.mesh;
      std::vector<double> margin_at(mesh.vertices.size());
      for (unsigned int f = 0; f < facets.all.size(); ++f)
        if (facets.is_chosen[f])
          {
            double sum = 0;
            for (const unsigned int e : on_facets.edges_of(f))
              sum += bulges[e].norm();
            for (const unsigned int v : facets.all[f].corners)
              margin_at[v] = std::max(margin_at[v], sum);
          }

      std::vector<SmoothingRecord::Ball> balls;
      for (unsigned int f = 0; f < facets.all.size(); ++f)
        if (const Facet &facet = facets.all[f];
            (facets.is_chosen[f] || facet.is_named) &&
            !mesh.neighbor(facet.faces[0]))
          {
            double radius = 0, margin = 0;
            for (const unsigned int v : facet.corners)
              {
                radius =
                  std::max(radius, distance(facet.center, mesh.vertices[v]));
                margin = std::max(margin, margin_at[v]);
              }

            // The factor covers a facet that moves along a slanted opening.
            if (margin > 0)
              balls.push_back({facet.center, radius + margin, 1.2 * margin});
          }
      return balls;
    }

    /// Writes the mesh's summary and warnings.
    void
    report(CoarseMesh                 &mesh,
           const Facets               &facets,
           const MeshEdges            &edges,
           const std::vector<Vector3> &wanted,
           const std::vector<Vector3> &made)
    {
      std::size_t                n_curved     = 0;
      bool                       has_far_side = false;
      std::vector<const Facet *> flattened;
      for (unsigned int f = 0; f < facets.all.size(); ++f)
        if (facets.is_chosen[f])
          {
            bool is_curved = false, is_flattened = false;
            for (const VertexPair &edge : facets.all[f].edges)
              if (const unsigned int e = edges.index(edge);
                  wanted[e].norm() > visible_bulge * edges.span(e).norm())
                {
                  is_curved = true;
                  is_flattened |= made[e] != wanted[e];
                }
            n_curved += is_curved;
            has_far_side |= !facets.all[f].is_named;
            if (is_flattened)
              flattened.push_back(&facets.all[f]);
          }

      mesh.smoothing.summary =
        fmt::format("Smoothing has curved {} faces{}.",
                    n_curved,
                    has_far_side ? ", with the far side of a thin wall" : "");
      if (n_curved == 0)
        mesh.warnings.push_back(
          "Mesh/Smooth surfaces has no effect: those faces are curved already, "
          "lie in planes, or meet at more than Mesh/Sharp angle.");
      if (!flattened.empty())
        mesh.warnings.push_back(fmt::format(
          "{}: {} of the {} smoothed faces stay flatter than their surface, so "
          "that no cell inverts. One is at {}, in element {}.",
          mesh.file.c_str(),
          flattened.size(),
          n_curved,
          mesh.to_string(flattened[0]->center),
          mesh.element_ids[flattened[0]->faces[0].cell]));
    }
  } // namespace

  Bulges
  smooth_surfaces(CoarseMesh          &mesh,
                  const SurfaceChoice &choice,
                  const bool           will_split)
  {
    // Splitting keeps an element's shape, so it is the elements that must not
    // be crushed then. Only a mesh with pyramids is cut before it is split.
    const bool undivided =
      will_split &&
      std::none_of(mesh.divided_elements.begin(),
                   mesh.divided_elements.end(),
                   [](const CoarseMesh::Element &element) {
                     return element.shape->kind == ElementShape::pyramid;
                   });
    const MeshEdges  edges(mesh, undivided);
    Facets           facets(mesh, choice);
    const EdgeBulges on_facets(facets, edges, !undivided);

    std::optional<NearbyEdges> nearby;
    do
      nearby.emplace(edges, on_facets.fit());
    while (choose_far_sides(facets, *nearby));

    const std::vector<Vector3> wanted =
      wanted_bulges(edges, on_facets, *nearby);
    std::vector<bool> free(edges.size());
    for (unsigned int e = 0; e < edges.size(); ++e)
      free[e] = on_facets.is_free(e);
    const std::vector<Vector3> made = limit_bulges(edges, wanted, free);

    mesh.smoothing.method = SmoothingRecord::present_method;
    mesh.smoothing.balls  = balls_round_boundary(facets, on_facets, wanted);
    report(mesh, facets, edges, wanted, made);

    const std::size_t n_nodes = mesh.unit->nodes.size();
    for (unsigned int cell = 0; !will_split && cell < mesh.cells.size(); ++cell)
      {
        const ElementShape::Nodes shifts = node_shifts(edges, cell, made);
        for (unsigned int i = 0; i < n_nodes; ++i)
          mesh.nodes[cell * n_nodes + i] += shifts[i];
      }

    Bulges bulges;
    for (unsigned int e = 0; e < edges.size(); ++e)
      if (made[e].norm() > 0)
        bulges[edges[e]] = made[e];
    return bulges;
  }
} // namespace monofsi
