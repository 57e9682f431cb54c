#pragma once

#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/mesh/direction_data.h>
#include <monofsi/mesh/readers/element_types.h>
#include <monofsi/mesh/readers/id_map.h>
#include <monofsi/mesh/readers/scanner.h>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace monofsi
{
  namespace mesh_limits
  {
    inline constexpr std::uintmax_t file_bytes = 2'000'000'000;
    inline constexpr std::size_t    cells      = 5'000'000;
    inline constexpr std::size_t    nodes      = 50'000'000;
    inline constexpr std::size_t    groups     = 100'000;

    /// Products of up to six coordinates must neither overflow nor vanish.
    inline constexpr double largest_coordinate = 1e30;
    inline constexpr double least_diameter     = 1e-30;
  } // namespace mesh_limits

  /// The position of the element with this @p id. If there is none, @p in says
  /// where the file asks for it.
  unsigned int
  find_element(const IdMap &elements, long id, const Scanner &in);

  /// What to do about some faults, for whoever made a file of one format.
  struct MeshAdvice
  {
    /// A sentence for a file without cells.
    std::string no_cells = "Export the cells too, and not only the boundary.";

    /// What to do if a 3D mesh has come without its cells.
    std::string no_volumes = "export the volumes too";

    /// A sentence on joining cells that touch.
    std::string not_joined =
      "Merge the coincident nodes, or mesh both sides with the same faces.";
  };

  /// What a mesh file says, before anything is checked. A reader only fills
  /// this in; MeshBuilder does the rest, in one way for all formats.
  class RawMesh
  {
  public:
    struct Node
    {
      long        id;
      Coordinates position;

      /// Nodes of different bodies are joined where they coincide.
      unsigned int body = 0;
    };

    /// A cell, or a face, edge or point that is listed to be put in a group.
    struct Element
    {
      long               id;
      const ElementType *type;
      std::size_t        first_node; ///< Its start in `element_nodes`.

      /// What the file calls its type, if the format has such names.
      const std::string *type_name = nullptr;
    };

    /// Formats mark a surface in one of three ways: by elements of one
    /// dimension less than the cells, by faces of cells, or by its nodes.
    struct Set
    {
      std::string               name;
      std::optional<long>       number;
      std::vector<unsigned int> elements = {}; ///< Positions in `elements`.
      std::vector<CellFace>     faces    = {}; ///< Of those elements.
      std::vector<long>         nodes    = {}; ///< Ids.

      /// Where sets have scopes: the names that may stand before its own, with
      /// a dot.
      /// The first belongs to this scope alone.
      std::vector<std::string> scopes = {};

      /// Keeps the present name if @p label is blank.
      void
      rename(std::string label);
    };

    /// Numbers that the file gives for its nodes or for its elements.
    struct Data
    {
      enum class Place
      {
        node,
        element,
        element_node
      } place = Place::node;

      /// The id of a node or an element with each value. At the nodes of an
      /// element, the values come in the order of those.
      std::vector<std::pair<long, double>> values;
    };

    /// In place of a face's number: all of the cell's faces on the boundary.
    static constexpr unsigned int outer_faces = 6;

    RawMesh(std::filesystem::path file, std::size_t file_size);

    /// Adds an element, with the node numbers that come next in @p in.
    unsigned int
    read_element(long id, const ElementType &type, Scanner &in);

    /// Adds the node of a @p line that holds its number and its coordinates.
    void
    read_node(Scanner line);

    void
    add_node(long id, const Coordinates &position);

    /// The reader then appends the element's nodes to `element_nodes`.
    unsigned int
    add_element(long id, const ElementType &type);

    /// Returns its position in `sets`. Without a name it goes by its number.
    unsigned int
    add_set(const std::string &name, std::optional<long> number);

    /// To be called before adding members that have no bytes of their own in
    /// the file, so that a short file cannot ask for all memory.
    void
    allow_members(std::size_t n);

    /// An included file has added so many bytes.
    void
    note_more_bytes(const std::size_t n)
    {
      max_members += n;
    }

    /// Notes a @p name among the things of some @p kind that are no part of the
    /// mesh. One warning will list them all.
    void
    note_left_out(const std::string &kind, const std::string &name)
    {
      left_out[kind].insert(name);
    }

    /// The ids of an element's nodes.
    std::pair<const long *, const long *>
    nodes_of(unsigned int element) const;

    /// These refuse an id that occurs twice.
    IdMap
    index_nodes() const;

    IdMap
    index_elements() const;

    /// Throws an InputError that begins with the file's name.
    [[noreturn]] void
    fail(const std::string &message) const;

    std::filesystem::path file;
    std::vector<Node>     nodes;
    std::vector<Element>  elements;
    std::vector<long>     element_nodes; ///< Ids, in the file's order.
    std::vector<Set>      sets;
    std::set<std::string> type_names;
    std::map<std::string, std::set<std::string>> left_out;

    /// By name. A reader lists all that it finds, but reads only the wanted
    /// ones.
    std::map<std::string, Data> data;
    std::vector<std::string>    wanted_data;

    /// Those of the wanted data that are directions without a sign.
    std::vector<DirectionData> directions;

    /// See the members of CoarseMesh that have these names.
    std::map<std::string, std::string> data_labels;
    std::vector<std::string>           warnings;

    /// Whether the file may name others, which are then read from the disk.
    bool may_include = false;

    /// Whether elements of less than the mesh's dimension serve only to mark
    /// groups. In a format for structures they may also be beams or shells of
    /// their own.
    bool has_only_tags = true;

    MeshAdvice advice;

  private:
    std::size_t max_members;
    std::size_t n_members = 0;

    /// By dimension.
    std::array<std::size_t, 4> n_elements{};
  };
} // namespace monofsi
