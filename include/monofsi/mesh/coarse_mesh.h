#pragma once

#include <monofsi/mesh/direction_data.h>
#include <monofsi/mesh/smoothing/record.h>
#include <monofsi/mesh/unit_cell.h>

#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace monofsi
{
  class ElementShape;

  /// A face of a coarse cell, by its number in the UnitCell.
  struct CellFace
  {
    unsigned int cell;
    unsigned int face;
  };

  inline bool
  operator==(const CellFace &a, const CellFace &b)
  {
    return a.cell == b.cell && a.face == b.face;
  }

  inline bool
  operator<(const CellFace &a, const CellFace &b)
  {
    return a.cell != b.cell ? a.cell < b.cell : a.face < b.face;
  }

  /// A named or numbered set of cells or faces. Groups may overlap.
  template <typename Member>
  struct Group
  {
    std::string         name; ///< The number as text if the file has no name.
    std::optional<long> number;
    std::vector<Member> members;

    /// Further names, such as `Part-1-1.Set-1` for the set `Set-1` of an
    /// instance.
    std::vector<std::string> aliases = {};
  };

  /// The family of cells into which a file's elements are divided.
  enum class CellChoice
  {
    automatic,
    simplices,
    hexahedra
  };

  /// The mesh of the user's file, checked: its cells meet face to face, and
  /// none is inverted. Every rank holds all of it.
  struct CoarseMesh
  {
    struct Cell
    {
      /// Indices into `vertices`, in the order of the UnitCell.
      std::array<unsigned int, max_vertices> vertices;

      /// The face that meets each face, unless that is on the boundary.
      std::array<std::optional<CellFace>, max_faces> neighbors;
    };

    unsigned int          dim  = 0;
    const UnitCell       *unit = nullptr;
    std::filesystem::path file;
    std::vector<Vector3>  vertices;
    std::vector<Cell>     cells;

    /// The nodes that give each cell its curved shape, cell after cell.
    std::vector<Vector3> nodes;

    /// Data of the file by name, with a value for each entry of `nodes`. It is
    /// not a number where the file has none. Data that nobody asked for are
    /// empty.
    std::map<std::string, std::vector<double>> data;

    /// The names of those data that are directions; see DirectionData.
    std::set<std::string> direction_names;

    /// Where formulas cannot spell the file's name of some data: the name that
    /// they use, with the file's.
    std::map<std::string, std::string> data_labels;

    /// Cells in no group of the file form the region `untagged`.
    std::vector<Group<unsigned int>> regions;

    /// An interior face is listed once, from either side. Boundary faces in
    /// no group of the file form the surface `untagged`.
    std::vector<Group<CellFace>> surfaces;

    /// For messages: the file's number of the element that each cell is, or is
    /// part of.
    std::vector<long> element_ids;

    /// What the file had, if its elements were divided; such as "300
    /// quadrilaterals and 4 triangles".
    std::string divided_from;

    /// Whether the plain division spoilt some elements, and another has taken
    /// its place. See divide_and_build().
    bool has_improved_division = false;

    /// An element of the file. Its corners are indices into `vertices`, in the
    /// order of its shape.
    struct Element
    {
      const ElementShape                    *shape;
      std::array<unsigned int, max_vertices> corners;
    };

    /// All elements of the file if they were divided, and otherwise none.
    std::vector<Element> divided_elements;

    SmoothingRecord smoothing;

    /// What the user should know of how the file was read.
    std::vector<std::string> warnings;

    unsigned int
    n_faces() const
    {
      return unit->faces.size();
    }

    const Vector3 &
    node(const std::size_t cell, const unsigned int i) const
    {
      return nodes[cell * unit->nodes.size() + i];
    }

    /// The corners of a cell or a face, as indices into `vertices`.
    using Corners = boost::container::static_vector<unsigned int, max_vertices>;

    Corners
    vertices_of(unsigned int cell) const;

    Corners
    vertices_of(const CellFace &face) const;

    const std::optional<CellFace> &
    neighbor(const CellFace &face) const
    {
      return cells[face.cell].neighbors[face.face];
    }

    /// The image of a point of the unit cell.
    Vector3
    position(unsigned int cell, const Vector3 &reference) const;

    /// The same for data. The value stays between those at the cell's nodes,
    /// unless it is a direction's, which that would turn.
    double
    data_at(const std::string &name,
            unsigned int       cell,
            const Vector3     &reference) const;

    Vector3
    center(unsigned int cell) const;

    Vector3
    center(const CellFace &face) const;

    /// The outward unit normal at the face's centre.
    Vector3
    normal(const CellFace &face) const;

    double
    measure(unsigned int cell) const;

    double
    measure(const CellFace &face) const;

    /// The distance from a face's centre to the far side of its cell.
    double
    thickness(const CellFace &face) const;

    /// The diagonal of the bounding box.
    double
    diameter() const;

    /// A different number for each region, by which tables and ParaView show
    /// it. That is the file's number if the region has one to itself.
    std::vector<long>
    region_tags() const;

    std::vector<long>
    surface_tags() const;

    /// The members of all groups with one of these names or numbers, each
    /// once. "tag 3" is the group with that tag, and "A without B" has the
    /// members of A that are not in B. An unknown name is an InputError that
    /// begins with @p where and offers the nearest valid one.
    std::vector<unsigned int>
    cells_of(const std::vector<std::string> &names,
             const std::string              &where) const;

    std::vector<CellFace>
    faces_of(const std::vector<std::string> &names,
             const std::string              &where) const;

    /// Keeps the first mention of each face, from whichever side, and sorts.
    void
    remove_repeats(std::vector<CellFace> &faces) const;

    struct Location
    {
      unsigned int cell;
      Vector3      reference;
    };

    /// Every cell that holds the point, its boundary included. A point that
    /// misses the mesh by under a thousandth of a cell, as one on a true
    /// circle may, moves onto it. So does a point that smoothing has left
    /// outside.
    std::vector<Location>
    locate(const Vector3 &point) const;

    /// "triangles", "hexahedra" and so on.
    const char *
    cell_name() const;

    /// "(x, y)" or "(x, y, z)", for messages.
    std::string
    to_string(const Vector3 &point) const;
  };

  /// How far the middle of an edge lies from its chord, by the edge's vertices
  /// in ascending order.
  using Bulges = std::map<std::pair<unsigned int, unsigned int>, Vector3>;

  /// What to make of a mesh file.
  struct MeshOptions
  {
    CellChoice cells = CellChoice::automatic;

    /// The names of the data to keep.
    std::vector<std::string> data = {};

    /// False keeps the plain division even if it is poor, for a run that was
    /// stored with it. See CoarseMesh::has_improved_division.
    bool may_improve_division = true;

    /// If set, it curves a mesh that has no vertices but the file's, and tells
    /// how. If `will_split`, that mesh only stands in for the file's elements,
    /// which are then curved and split into quadrilaterals or hexahedra.
    std::function<Bulges(CoarseMesh &, bool will_split)> smooth = {};

    /// Those of the data that are directions without a sign.
    std::vector<DirectionData> directions = {};
  };

  /// Reads and checks a mesh file of any supported format, and multiplies its
  /// coordinates by @p scale. With @p dim zero the file decides the dimension.
  CoarseMesh
  read_mesh(const std::filesystem::path &file,
            unsigned int                 dim,
            double                       scale,
            const MeshOptions           &options = {});

  /// The same for the content of a file, which @p file names in messages. It
  /// opens no file, unless the content @p may_include others.
  CoarseMesh
  parse_mesh(std::string                  bytes,
             const std::filesystem::path &file,
             unsigned int                 dim,
             double                       scale,
             bool                         may_include = false,
             const MeshOptions           &options     = {});
} // namespace monofsi
