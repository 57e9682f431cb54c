#include <monofsi/mesh/smoothing/facet_list.h>

#include <set>

namespace monofsi
{
  namespace
  {
    using CornerSet = std::set<unsigned int>;

    /// The faces of cells that lie on facets. Each is a Facet of its own so
    /// far, with nothing but its flags and its surfaces.
    std::map<CellFace, Facet>
    list_faces(const CoarseMesh &mesh, const SurfaceChoice &choice)
    {
      std::map<CellFace, Facet> found;
      const auto                add = [&](const CellFace &face) -> Facet                &{
        return found[std::min(face, mesh.neighbor(face).value_or(face))];
      };
      for (unsigned int c = 0; c < mesh.cells.size(); ++c)
        for (unsigned int f = 0; f < mesh.n_faces(); ++f)
          if (const auto &other = mesh.neighbor({c, f});
              !other || choice.materials[other->cell] != choice.materials[c])
            add({c, f});
      for (const CellFace &face : choice.faces)
        add(face).is_named = true;
      for (const CellFace &face : choice.openings)
        add(face).is_opening = true;
      for (unsigned int s = 0; s < mesh.surfaces.size(); ++s)
        for (const CellFace &face : mesh.surfaces[s].members)
          add(face).surfaces.push_back(s);
      return found;
    }

    /// Finds the face of the file's element on which a face of a cell lies.
    class ElementFaces
    {
    public:
      ElementFaces(const CoarseMesh                &mesh,
                   const std::map<CellFace, Facet> &faces)
        : mesh(mesh)
        , is_original(mesh.vertices.size(), mesh.divided_elements.empty())
      {
        for (const auto &[shape, corners] : mesh.divided_elements)
          for (unsigned int v = 0; v < shape->vertices.size(); ++v)
            is_original[corners[v]] = true;

        std::vector<bool> is_on_facet(mesh.vertices.size());
        for (const auto &entry : faces)
          for (const unsigned int v : mesh.vertices_of(entry.first))
            {
              is_on_facet[v] = true;
              if (const auto center = added_center(entry.first);
                  center && is_original[v])
                corners_round[*center].insert(v);
            }
        for (const CoarseMesh::Element &element : mesh.divided_elements)
          for (const ElementShape::VertexSet face : element.shape->faces)
            if (ElementShape::size_of(face) == 4)
              add_quadrilateral(element, face, is_on_facet);
      }

      /// The corners of that face, in their order round it.
      CoarseMesh::Corners
      corners_of(const CellFace &face) const
      {
        CoarseMesh::Corners corners = mesh.vertices_of(face);
        if (const auto center = added_center(face))
          corners.assign(corners_round.at(*center).begin(),
                         corners_round.at(*center).end());
        else if (corners.size() == 4)
          return {corners[0], corners[1], corners[3], corners[2]};

        if (corners.size() >= 3)
          if (const auto whole =
                quadrilaterals.find({corners[0], corners[1], corners[2]});
              whole != quadrilaterals.end())
            return whole->second;
        return corners;
      }

    private:
      /// A face that splitting has made has one of the file's vertices, and
      /// across from that the vertex that was added in the centre of the whole.
      std::optional<unsigned int>
      added_center(const CellFace &face) const
      {
        const CoarseMesh::Corners corners = mesh.vertices_of(face);
        for (unsigned int i = 0; i < corners.size(); ++i)
          if (const unsigned int across = corners[corners.size() - 1 - i];
              is_original[corners[i]] && !is_original[across])
            return across;
        return std::nullopt;
      }

      void
      add_quadrilateral(const CoarseMesh::Element    &element,
                        const ElementShape::VertexSet face,
                        const std::vector<bool>      &is_on_facet)
      {
        const ElementShape &shape = *element.shape;
        CoarseMesh::Corners corners;
        for (unsigned int v = 0; v < shape.vertices.size(); ++v)
          if ((face >> v) % 2 == 1)
            corners.push_back(v);

        // The vertex that has no edge in common with the first comes third.
        for (const unsigned int i : {1, 3})
          if (shape
                .parts[shape.part_round(1U << corners[0] | 1U << corners[i])] ==
              face)
            std::swap(corners[i], corners[2]);

        for (unsigned int &corner : corners)
          {
            corner = element.corners[corner];
            if (!is_on_facet[corner])
              return;
          }
        for (unsigned int i = 0; i < 4; ++i)
          quadrilaterals[{
            corners[i], corners[(i + 1) % 4], corners[(i + 2) % 4]}] = corners;
      }

      const CoarseMesh &mesh;

      /// By vertex: whether the file has it.
      std::vector<bool> is_original;

      /// The file's vertices round each added centre.
      std::map<unsigned int, CornerSet> corners_round;

      /// The four-sided faces of divided elements, by any three of their
      /// corners.
      std::map<CornerSet, CoarseMesh::Corners> quadrilaterals;
    };

    /// Fills in all that follows from a facet's corners.
    void
    describe_outline(const CoarseMesh &mesh, Facet &facet)
    {
      const unsigned int n      = facet.corners.size();
      const auto         corner = [&](const unsigned int i) {
        return facet.corners[i % n];
      };
      const auto at = [&](const unsigned int i) {
        return mesh.vertices[corner(i)];
      };
      for (unsigned int i = 0; i < n; ++i)
        {
          facet.center += at(i) / (1. * n);
          facet.sides.emplace_back(
            std::minmax({corner(i), corner(n == 2 ? i : i + 1)}));
        }
      facet.edges = facet.sides;
      if (n == 2)
        facet.edges = {std::minmax({corner(0), corner(1)})};

      // The product of the diagonals serves a triangle too, as at(3) is at(0).
      facet.normal = n == 2 ?
                       cross_product_3d(at(1) - at(0), Vector3::axis(2)) :
                       cross_product_3d(at(2) - at(0), at(3) - at(1));
      facet.normal /= facet.normal.norm();
    }

    /// Adds a face of a cell to the facet on which it lies.
    void
    add_face(const CoarseMesh &mesh, const CellFace &face, Facet &facet)
    {
      facet.faces.push_back(face);
      const UnitCell &unit = *mesh.unit;
      for (const unsigned int i : unit.faces[face.face].nodes)
        if (const auto &ends = unit.nodes[i].between.terms; ends.size() == 2)
          {
            CornerSet vertices;
            for (unsigned int v = 0; v < unit.vertex_nodes.size(); ++v)
              if ((unit.nodes[i].vertices >> v) % 2 == 1)
                vertices.insert(mesh.cells[face.cell].vertices[v]);
            const VertexPair edge(*vertices.begin(), *vertices.rbegin());
            if (!unit.has_axes() &&
                std::count(facet.edges.begin(), facet.edges.end(), edge) == 0)
              facet.diagonal = edge;
            else
              facet.is_curved |=
                is_curved_edge(mesh.node(face.cell, ends[0].node),
                               mesh.node(face.cell, i),
                               mesh.node(face.cell, ends[1].node));
          }
    }
  } // namespace

  std::vector<Facet>
  list_facets(const CoarseMesh &mesh, const SurfaceChoice &choice)
  {
    const std::map<CellFace, Facet> faces = list_faces(mesh, choice);
    const ElementFaces              element_faces(mesh, faces);

    std::vector<Facet>               facets;
    std::map<CornerSet, std::size_t> places;
    for (const auto &[face, flags] : faces)
      {
        const CoarseMesh::Corners corners = element_faces.corners_of(face);
        const auto [place, is_new] =
          places.try_emplace({corners.begin(), corners.end()}, facets.size());
        if (is_new)
          {
            facets.push_back(flags);
            facets.back().corners = corners;
            describe_outline(mesh, facets.back());
          }
        add_face(mesh, face, facets[place->second]);
      }
    return facets;
  }
} // namespace monofsi
