#pragma once

#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/mesh/readers/raw_mesh.h>

#include <array>
#include <limits>
#include <vector>

namespace monofsi
{
  /// Turns what a file says into a checked CoarseMesh.
  class MeshBuilder
  {
  public:
    MeshBuilder(const RawMesh &raw, double scale);

    /// To be called once. With @p dim zero the file decides the dimension.
    CoarseMesh
    build(unsigned int dim);

  private:
    static constexpr unsigned int none =
      std::numeric_limits<unsigned int>::max();

    /// A face's vertices in ascending order, padded with `none`.
    using FaceKey = std::array<unsigned int, 4>;

    struct KeyedFace
    {
      FaceKey  key;
      CellFace face;
    };

    // The cells, in mesh_builder.cc.

    void
    choose_dimension(unsigned int dim);

    void
    join_bodies();

    void
    check_memory(std::size_t n_cells) const;

    void
    make_cells();

    void
    add_cell(const RawMesh::Element &element);

    void
    connect_cells();

    /// The position in `raw.nodes` of the element's n-th node.
    unsigned int
    node_of(const RawMesh::Element &element, unsigned int n) const;

    /// The same for its vertices in ascending order, padded with `none`.
    std::array<unsigned int, max_vertices>
    sorted_corners(const RawMesh::Element &element) const;

    /// "element 7 at (0.1, 0.2)".
    std::string
    describe(const RawMesh::Element &element) const;

    // The groups, in mesh_builder_groups.cc.

    void
    make_regions();

    void
    make_surfaces();

    void
    make_surfaces_from_nodes();

    void
    add_surface(const RawMesh::Set &set, std::vector<CellFace> members);

    void
    add_untagged_surface();

    /// Gives the full name to each group that shares its own with one of
    /// another
    /// scope.
    void
    name_groups();

    /// Adds a warning if the file has things that are no part of the mesh.
    void
    warn_of_left_out();

    /// The face of a cell that a listed element covers, if there is one.
    std::optional<CellFace>
    face_under(const RawMesh::Element &element) const;

    /// The first face whose key is not less than @p key.
    std::vector<KeyedFace>::const_iterator
    first_face(const FaceKey &key) const;

    const RawMesh &raw;
    const double   scale;
    const IdMap    node_index;
    CoarseMesh     mesh;

    /// For each of the file's nodes, the one that stands for it; see
    /// join_bodies().
    /// Empty if each stands for itself.
    std::vector<unsigned int> joined_nodes;

    /// By region: whether it only lists the cells along a set of nodes with its
    /// name, as Abaqus/CAE writes one for each set of faces or edges.
    std::vector<bool> lines_a_surface;

    /// For each of the file's nodes and elements, or `none`.
    std::vector<unsigned int> vertex_of_node, cell_of_element;

    /// The file's number of each cell, for messages.
    std::vector<long> cell_ids;

    /// Equal for cells that are in the same regions.
    std::vector<unsigned int> cell_classes;

    /// Every face of every cell, sorted by key.
    std::vector<KeyedFace> faces;
  };
} // namespace monofsi
