#pragma once

#include <monofsi/discretization/domain.h>
#include <monofsi/discretization/element.h>
#include <monofsi/discretization/fields.h>
#include <monofsi/discretization/hanging_nodes.h>
#include <monofsi/discretization/subdivision.h>
#include <monofsi/discretization/vector.h>

#include <cstdint>
#include <vector>

namespace monofsi
{
  /// The coordinates in which a cell's pressure is linear; see PressureShapes.
  enum class PressureSpace
  {
    physical,
    reference
  };

  /// What a Hierarchy tells of one level: this rank's cells, and the global
  /// numbers of their unknowns.
  template <int dim>
  struct Numbering
  {
    struct Cell
    {
      /// See Level::Cell.
      std::uint64_t id;
      unsigned int  owner, parent_owner;

      /// The first unknown of each node, and the first pressure. The others
      /// follow each of these without a gap.
      PerNode<dim, dealii::types::global_dof_index> nodes;
      dealii::types::global_dof_index               pressure;

      /// How many refinements it lies above its coarse cell, and the bits of
      /// its HangingNodes.
      unsigned int  depth;
      std::uint32_t hanging = 0;
    };

    /// The ghosts are all other cells that share a node with an owned one.
    std::vector<Cell> owned_cells, ghost_cells;
    dealii::IndexSet  owned_unknowns;
  };

  /// This rank's part of one level of the mesh, in plain arrays for the loops
  /// that run often. It does not change once it is built.
  ///
  /// A node's unknowns follow each other in a Vector, and so do a cell's
  /// pressures. So one *offset* into the vector's local entries stands for each
  /// such group.
  template <int dim>
  class Level
  {
  public:
    struct Cell
    {
      PerNode<dim, unsigned int> nodes;
      unsigned int               pressure; ///< An offset.
      unsigned int               coarse;   ///< Its ancestor in the CoarseMesh.
      const Material            *material;

      /// The same on any number of ranks: the ancestor, followed by dim bits
      /// for each level that say which child to take. Beyond the cell's own
      /// `depth` these bits are zero.
      std::uint64_t id;
      unsigned int  depth;

      HangingNodes hanging;

      /// The ranks that own it and its parent.
      unsigned int owner, parent_owner;

      /// For each face, the ancestor's face that it is part of, or -1.
      std::array<signed char, max_faces> coarse_faces;
    };

    struct Face
    {
      unsigned int cell, face;
    };

    Level(const Domain         &domain,
          unsigned int          index,
          PressureSpace         pressure_space,
          const Numbering<dim> &numbering);

    Vector
    make_vector() const;

    bool
    owns(const unsigned int offset) const
    {
      return offset < fields.size();
    }

    /// The number of a vector's local entries, ghosts included.
    unsigned int
    n_entries() const
    {
      return solid.size();
    }

    /// The faces of this rank's cells that make up the given coarse faces.
    std::vector<Face>
    faces_on(const std::vector<CellFace> &coarse_faces,
             bool                         with_ghosts = false) const;

    /// The coarse face that a face is part of, if any.
    std::optional<CellFace>
    coarse_face(const Face &face) const;

    /// The nodes of a face, in the order of the unit face.
    PerNode<dim - 1, unsigned int>
    nodes_of(const Face &face) const;

    /// The node in the middle of a face, which both its cells have.
    unsigned int
    center_of(const Face &face) const
    {
      return cells[face.cell].nodes[unit.faces[face.face].center];
    }

    /// Row k: how the undeformed cell runs along axis k of the unit cell, at
    /// its centre.
    Tensor<2, dim>
    axes_of(const Cell &cell) const;

    /// `value(node)` at each of a cell's own nodes, of which some may hang.
    template <typename Value>
    auto
    at_nodes(const Cell &cell, const Value &value) const
    {
      PerNode<dim, std::decay_t<decltype(value(0U))>> values;
      for (const unsigned int node : cell.nodes)
        values.push_back(value(node));
      cell.hanging.resolve(values.data());
      return values;
    }

    PerNode<dim, Tensor<1, dim>>
    positions_of(const Cell &cell) const
    {
      return at_nodes(cell, [&](unsigned int node) { return positions[node]; });
    }

    /// The same for the displacement or, @p shift further on, the velocity.
    PerNode<dim, Tensor<1, dim>>
    vectors_of(const Cell        &cell,
               const Vector      &y,
               const unsigned int shift = 0) const
    {
      return at_nodes(cell, [&](unsigned int node) {
        return to_tensor<dim>(y.begin() + offsets[node] + shift);
      });
    }

    /// Where a cell lies in the unit cell of its ancestor at a @p depth.
    UnitCell::Placement
    placement_of(const Cell &cell, unsigned int depth = 0) const;

    /// Which child of its own parent the cell's ancestor at a @p depth is.
    const UnitCell::Child &
    child_on(const Cell &cell, unsigned int depth) const;

    /// The owned entries that hold the displacements of the solids' nodes.
    std::vector<unsigned int>
    solid_displacements() const;

    /// By offset: whether the node's owner has listed it. Only the owner is
    /// sure to see all cells around a node, so the ghosts learn from it.
    std::vector<bool>
    mark_nodes(const std::vector<unsigned int> &node_offsets) const;

    const Domain       &domain;
    const UnitCell     &unit;
    const Element<dim> &element;
    const PressureSpace pressure_space;

    /// The greatest depth of a cell: zero for the mesh of the file.
    const unsigned int index;
    const Subdivision  subdivision;

    /// First the owned cells, by ascending id; then the ghosts around them.
    std::vector<Cell> cells;
    unsigned int      n_owned_cells = 0;

    /// By node. The first n_row_nodes belong to owned cells, so all cells
    /// around them are known here and their matrix rows are complete.
    std::vector<unsigned int>   offsets;
    std::vector<Tensor<1, dim>> positions;
    unsigned int                n_row_nodes = 0;

    /// By offset: whether a solid cell touches the node.
    std::vector<bool> solid;

    /// By offset: whether the node moves with its material, as those of solids
    /// and of moving walls do. The fluid flows past all other nodes.
    std::vector<bool> attached;

    /// By owned offset.
    std::vector<Field> fields;

    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;

  private:
    void
    make_partitioner(const Numbering<dim> &numbering);

    /// @p node_at has the node at each offset, as far as it is known.
    void
    add_cell(const typename Numbering<dim>::Cell &numbers,
             std::vector<unsigned int>           &node_at);

    void
    classify_unknowns();
  };
} // namespace monofsi
