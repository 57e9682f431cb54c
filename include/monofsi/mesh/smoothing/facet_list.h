#pragma once

#include <monofsi/mesh/smoothing/mesh_edges.h>

namespace monofsi
{
  /// What a case says about the surfaces of its mesh.
  struct SurfaceChoice
  {
    /// The faces that are to be curved, or to be examined for that.
    std::vector<CellFace> faces;

    /// The faces of inlets, outlets and planes of symmetry. If such a surface
    /// is flat, it stays so, however it meets the others.
    std::vector<CellFace> openings;

    /// A number for each cell. Faces between different numbers keep their
    /// shape.
    std::vector<unsigned int> materials;

    /// An edge at which faces turn by more than this stays sharp [radians].
    double sharp_angle;
  };

  /// A face of one of the file's elements that gives the mesh its shape. In 2D
  /// it is a line. Smoothing looks at these and not at the faces of the cells,
  /// since the way in which an element is divided depends on its numbering.
  struct Facet
  {
    /// The faces of cells into which it is divided.
    std::vector<CellFace> faces;

    /// In their order round the facet.
    CoarseMesh::Corners corners;

    /// The mean of the corners, and a unit normal of either sign.
    Vector3 center, normal;

    /// Where it meets other facets: edges, or in 2D a vertex twice. Side k
    /// begins at corner k.
    std::vector<VertexPair> sides;

    /// The edges that can bulge: its sides, or in 2D the facet itself.
    std::vector<VertexPair> edges;

    /// The edge along which a quadrilateral is cut into triangles, if it is.
    std::optional<VertexPair> diagonal;

    /// The mesh's surfaces that it is part of, by their places in the list.
    std::vector<unsigned int> surfaces;

    /// Whether it is among SurfaceChoice::faces, and among the `openings`.
    bool is_named = false, is_opening = false;

    /// Whether one of its edges is curved already.
    bool is_curved = false;
  };

  /// Lists the boundary, the faces between materials, the faces that @p choice
  /// names, and the mesh's named surfaces.
  std::vector<Facet>
  list_facets(const CoarseMesh &mesh, const SurfaceChoice &choice);
} // namespace monofsi
