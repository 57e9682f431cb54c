#pragma once

#include <monofsi/discretization/domain.h>
#include <monofsi/discretization/element.h>

#include <deal.II/base/tensor.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <cstdint>
#include <vector>

namespace dealii
{
  template <int dim, int spacedim>
  class DoFHandler;
}

namespace monofsi
{
  using dealii::Tensor;

  /// All unknowns of a level, or all its equations. The ghost entries are
  /// scratch space: whoever reads them calls import_ghosts() first.
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  void
  import_ghosts(const Vector &vector);

  template <int dim>
  Coordinates
  to_coordinates(const Tensor<1, dim> &x)
  {
    return {x[0], x[1], dim == 3 ? x[dim - 1] : 0};
  }

  template <int dim>
  Tensor<1, dim>
  to_tensor(const double *x)
  {
    Tensor<1, dim> result;
    for (unsigned int i = 0; i < dim; ++i)
      result[i] = x[i];
    return result;
  }

  /// The coordinates in which a cell's pressure is linear; see PressureShapes.
  enum class PressureSpace
  {
    physical,
    reference
  };

  /// This rank's part of one level of the mesh, copied out of the DoFHandler
  /// into plain arrays for the loops that run often.
  ///
  /// deal.II numbers a node's displacement and velocity consecutively, and
  /// likewise a cell's pressures, so an *offset* into a Vector's local entries
  /// stands for each group. In a vector of equations, a node's kinematic row
  /// takes the displacement's place and its momentum row the velocity's.
  template <int dim>
  class Level
  {
  public:
    struct Cell
    {
      std::array<unsigned int, n_nodes<dim>> nodes;
      unsigned int                           pressure; ///< An offset.
      unsigned int                           coarse;   ///< The ancestor.
      const Material                        *material;

      /// The same on any number of ranks: the ancestor, followed by dim bits
      /// for each level that say which child to take.
      std::uint64_t id;
      unsigned int  owner, parent_owner;
    };

    struct Face
    {
      unsigned int cell, face;
    };

    enum class Field : unsigned char
    {
      displacement,
      velocity,
      fluid_pressure,
      solid_pressure
    };

    Level(const Domain                       &domain,
          const dealii::DoFHandler<dim, dim> &dof_handler,
          unsigned int                        index,
          PressureSpace                       pressure_space);

    Vector
    make_vector() const;

    bool
    owns(const unsigned int offset) const
    {
      return offset < fields.size();
    }

    /// The faces of this rank's cells that make up the given coarse faces.
    std::vector<Face>
    faces_on(const std::vector<CellFace> &coarse_faces,
             bool                         with_ghosts = false) const;

    /// By offset: whether the node's owner has listed it. Only the owner is
    /// sure to see all cells around a node, so the ghosts learn from it.
    std::vector<bool>
    mark_nodes(const std::vector<unsigned int> &node_offsets) const;

    /// The corner of a cell in its ancestor's unit cell, counted in cells.
    std::array<unsigned int, dim>
    place_of(const Cell &cell) const;

    /// Whether a face of a cell is part of the same face of its ancestor.
    bool
    lies_on_coarse_face(const Cell &cell, const unsigned int face) const
    {
      return place_of(cell)[face / 2] == (face % 2) * ((1U << index) - 1);
    }

    /// The id of the cell at such a place.
    std::uint64_t
    id_at(unsigned int                         coarse,
          const std::array<unsigned int, dim> &place) const;

    const Domain       &domain;
    const unsigned int  index; ///< Zero for the mesh of the file.
    const PressureSpace pressure_space;

    /// First the owned cells, by ascending id; then the ghosts around them.
    std::vector<Cell> cells;
    unsigned int      n_owned_cells = 0;

    /// The place in `cells` for each index() of a deal.II cell on this level.
    std::vector<unsigned int> cell_of_index;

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
    number_nodes(const std::vector<dealii::types::global_dof_index> &first);

    void
    classify_unknowns();
  };
} // namespace monofsi
