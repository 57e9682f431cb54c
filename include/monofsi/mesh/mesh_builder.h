#pragma once

#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/mesh/division.h>
#include <monofsi/mesh/element_data.h>
#include <monofsi/mesh/readers/raw_mesh.h>

#include <array>
#include <limits>
#include <map>
#include <vector>

namespace monofsi
{
  /// Turns what a file says into a checked CoarseMesh.
  class MeshBuilder
  {
  public:
    /// The CutRule for elements that are cut into simplices: equal ranks
    /// without or with the faces' warp, or the rule that search_cut() finds.
    enum class Cut
    {
      flat,
      warped,
      searched
    };

    MeshBuilder(const RawMesh &raw, double scale, Cut cut);

    const Cut cut;

    /// To be called once. With @p dim zero the file decides the dimension.
    CoarseMesh
    build(unsigned int dim, CellChoice choice);

    /// Whether build() has failed on a cell that is inverted or degenerate, or
    /// that touches another.
    bool
    has_invalid_cell() const
    {
      return is_checking_shapes;
    }

    /// Whether that cell may have been cut from an element.
    bool
    has_invalid_cut() const
    {
      return cuts && is_checking_shapes;
    }

    /// Whether build() has cut elements that may have warped faces.
    bool
    has_cut_in_3d() const
    {
      return cuts && mesh.dim == 3;
    }

    /// A mesh with pyramids cannot be split without being cut first.
    bool
    has_pyramids() const
    {
      return n_pyramids > 0;
    }

    /// How many cells the elements give if they are cut into simplices, and how
    /// many if they are split into quadrilaterals or hexahedra.
    std::pair<std::size_t, std::size_t>
    cell_counts() const
    {
      return {n_cut, n_split};
    }

    /// An element whose simplices are nearly flat, though it is not.
    struct SpoiltElement
    {
      std::string description;

      /// The least scaled Jacobian in the element, and in its simplices.
      double own_quality, cut_quality;
    };

    /// The worst such element, if build() has found any.
    const std::optional<SpoiltElement> &
    spoilt_element() const
    {
      return spoilt;
    }

    /// Whether build() has added vertices to the file's.
    bool
    has_split() const
    {
      return splits;
    }

    /// Makes build() curve the elements' edges. The @p bulges are those of the
    /// mesh that @p other has built from the same file.
    void
    curve_as(const MeshBuilder &other, Bulges bulges);

  private:
    static constexpr unsigned int none =
      std::numeric_limits<unsigned int>::max();

    /// A face's vertices in ascending order, padded with `none`.
    using FaceKey = std::array<unsigned int, 4>;

    struct KeyedFace
    {
      FaceKey  key;
      CellFace face;

      bool
      operator<(const KeyedFace &other) const
      {
        return key < other.key;
      }
    };

    static FaceKey
    key_of(const CoarseMesh::Corners &corners);

    // The cells, in mesh_builder.cc and mesh_builder_pieces.cc.

    void
    choose_dimension(unsigned int dim);

    /// Sets the mesh's unit cell, and how the elements are divided. Returns
    /// about how many cells that gives.
    std::size_t
    choose_cells(CellChoice choice, const std::vector<unsigned int> &original);

    void
    join_bodies();

    void
    check_memory(std::size_t n_cells) const;

    void
    make_cells(CellChoice choice);

    /// The element with all its nodes. Its corners become vertices of the mesh.
    Piece
    piece_of(const RawMesh::Element &element);

    /// Moves the nodes of an element, which are the file's @p nodes, by
    /// `bulges`.
    void
    curve(Piece                                        &piece,
          const std::array<unsigned int, max_nodes<3>> &nodes) const;

    /// Sets `cut_rule`. @p original is as for ElementData.
    void
    choose_cut_rule(const std::vector<unsigned int> &original);

    /// Sets `spoilt`. The cells must have been oriented.
    void
    find_spoilt_element();

    void
    add_element(const RawMesh::Element &element);

    std::vector<Piece>
    split(const Piece &whole);

    void
    connect_cells();

    /// Each of the wanted data on an element, with its directions aligned. In
    /// mesh_builder_data.cc.
    std::vector<ElementShape::Nodes>
    data_of(const RawMesh::Element &element) const;

    /// Notes which data are directions. In 2D, it gives a vector of two
    /// components a third that is zero.
    void
    finish_data();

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
    /// another scope.
    void
    name_groups();

    /// Adds a warning if the file has things that are no part of the mesh.
    void
    warn_of_left_out();

    /// The faces of cells that a listed element covers.
    std::vector<CellFace>
    faces_under(const RawMesh::Element &element) const;

    /// The first face whose key is not less than @p key.
    std::vector<KeyedFace>::const_iterator
    first_face(const FaceKey &key) const;

    const RawMesh &raw;
    const double   scale;
    const IdMap    node_index;
    CoarseMesh     mesh;

    /// For each of the file's nodes, the one that stands for it; see
    /// join_bodies(). Empty if each stands for itself.
    std::vector<unsigned int> joined_nodes;

    /// By region: whether it only lists the cells along a set of nodes with its
    /// name, as Abaqus/CAE writes one for each set of faces or edges.
    std::vector<bool> lines_a_surface;

    /// For each of the file's nodes, or `none`.
    std::vector<unsigned int> vertex_of_node;

    /// For each of the file's elements: its first cell, and the one after its
    /// last.
    std::vector<std::pair<unsigned int, unsigned int>> cells_of_element;

    /// For each cell, Piece::element_faces.
    std::vector<std::array<signed char, max_faces>> element_faces;

    /// Whether the elements are cut into simplices, and whether they are then
    /// split into cubes.
    bool cuts = false, splits = false;

    /// See has_invalid_cell().
    bool is_checking_shapes = false;

    CutRule                      cut_rule;
    std::optional<SpoiltElement> spoilt;

    /// See cell_counts() and has_pyramids().
    std::size_t n_cut = 0, n_split = 0, n_pyramids = 0;

    /// Each of the wanted data, and where the mesh keeps it.
    std::vector<std::pair<ElementData, std::vector<double> *>> data;

    /// See curve_as().
    Bulges                    bulges;
    std::vector<unsigned int> bulge_vertices;

    /// The vertices that splitting has put on edges and faces.
    std::map<FaceKey, unsigned int> middles;

    /// Equal for cells that are in the same regions.
    std::vector<unsigned int> cell_classes;

    /// The cells' faces that lie on faces of the file's elements, with the keys
    /// of those, and sorted by them.
    std::vector<KeyedFace> faces;
  };
} // namespace monofsi
