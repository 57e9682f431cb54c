#include <monofsi/discretization/ghost_list.h>
#include <monofsi/discretization/level.h>

#include <algorithm>
#include <bitset>
#include <numeric>

namespace monofsi
{
  namespace
  {
    constexpr unsigned int no_node = dealii::numbers::invalid_unsigned_int;

    template <int dim>
    Subdivision
    subdivision_of(const CoarseMesh     &mesh,
                   const unsigned int    index,
                   const Numbering<dim> &numbering)
    {
      std::vector<double> counts(mesh.cells.size());
      for (const auto &cell : numbering.owned_cells)
        ++counts[cell.id >> dim * index];
      return {mesh, counts};
    }
  } // namespace

  template <int dim>
  Level<dim>::Level(const Domain         &domain,
                    const unsigned int    index,
                    const PressureSpace   pressure_space,
                    const Numbering<dim> &numbering)
    : domain(domain)
    , unit(*domain.mesh.unit)
    , element(Element<dim>::on(unit))
    , pressure_space(pressure_space)
    , index(index)
    , subdivision(subdivision_of(domain.mesh, index, numbering))
    , n_owned_cells(numbering.owned_cells.size())
  {
    make_partitioner(numbering);

    std::vector<unsigned int> node_at(partitioner->locally_owned_size() +
                                        partitioner->n_ghost_indices(),
                                      no_node);
    cells.reserve(n_owned_cells + numbering.ghost_cells.size());
    for (const auto &cell : numbering.owned_cells)
      add_cell(cell, node_at);
    n_row_nodes = offsets.size();
    for (const auto &cell : numbering.ghost_cells)
      add_cell(cell, node_at);

    AssertThrow(
      std::is_sorted(cells.begin(),
                     cells.begin() + n_owned_cells,
                     [](const Cell &a, const Cell &b) { return a.id < b.id; }),
      dealii::ExcMessage("The owned cells must come by ascending id."));
    classify_unknowns();
  }

  template <int dim>
  void
  Level<dim>::make_partitioner(const Numbering<dim> &numbering)
  {
    GhostList ghosts(numbering.owned_unknowns);
    for (const auto *list : {&numbering.owned_cells, &numbering.ghost_cells})
      for (const auto &cell : *list)
        {
          for (const auto first : cell.nodes)
            ghosts.note(first, n_node_unknowns<dim>);
          ghosts.note(cell.pressure, n_cell_unknowns<dim>);
        }
    partitioner = ghosts.make_partitioner();
  }

  template <int dim>
  void
  Level<dim>::add_cell(const typename Numbering<dim>::Cell &numbers,
                       std::vector<unsigned int>           &node_at)
  {
    Cell &cell        = cells.emplace_back();
    cell.id           = numbers.id;
    cell.depth        = numbers.depth;
    cell.owner        = numbers.owner;
    cell.parent_owner = numbers.parent_owner;
    cell.coarse       = cell.id >> dim * index;
    cell.material     = &domain.material(cell.coarse);
    cell.pressure     = partitioner->global_to_local(numbers.pressure);

    if (numbers.hanging != 0)
      cell.hanging = {child_on(cell, cell.depth), numbers.hanging};

    std::iota(cell.coarse_faces.begin(), cell.coarse_faces.end(), 0);
    for (unsigned int l = cell.depth; l > 0; --l)
      for (signed char &face : cell.coarse_faces)
        if (face >= 0)
          face = child_on(cell, l).parent_faces[face];

    // Every level has the curved shape of the coarse cells, so all levels cover
    // the same domain.
    const UnitCell::Placement placement = placement_of(cell);
    for (unsigned int i = 0; i < unit.nodes.size(); ++i)
      {
        const unsigned int offset =
          partitioner->global_to_local(numbers.nodes[i]);
        if (node_at[offset] == no_node)
          {
            node_at[offset] = offsets.size();
            offsets.push_back(offset);
            positions.push_back(to_tensor<dim>(domain.mesh.position(
              cell.coarse, placement(cell.hanging.place_of(unit, i)))));
          }
        cell.nodes.push_back(node_at[offset]);
      }
  }

  template <int dim>
  void
  Level<dim>::classify_unknowns()
  {
    std::vector<unsigned int> listed;
    for (const Cell &cell : cells)
      if (cell.material->is_solid())
        for (const unsigned int node : cell.nodes)
          listed.push_back(offsets[node]);
    solid = mark_nodes(listed);

    for (const BoundaryCondition &condition : domain.conditions)
      if (condition.is_driven())
        for (const Face &face : faces_on(domain.faces_of(condition), true))
          for (const unsigned int node : nodes_of(face))
            listed.push_back(offsets[node]);
    attached = mark_nodes(listed);

    fields.assign(partitioner->locally_owned_size(), Field::displacement);
    for (const unsigned int offset : offsets)
      if (owns(offset))
        std::fill_n(&fields[velocity_of<dim>(offset)], dim, Field::velocity);
    for (unsigned int c = 0; c < n_owned_cells; ++c)
      std::fill_n(&fields[cells[c].pressure],
                  n_cell_unknowns<dim>,
                  cells[c].material->is_solid() ? Field::solid_pressure :
                                                  Field::fluid_pressure);
  }

  template <int dim>
  std::vector<bool>
  Level<dim>::mark_nodes(const std::vector<unsigned int> &node_offsets) const
  {
    Vector marks = make_vector();
    for (const unsigned int offset : node_offsets)
      std::fill_n(marks.begin() + offset, n_node_unknowns<dim>, 1.);
    import_ghosts(marks);
    return std::vector<bool>(marks.begin(),
                             marks.end() + partitioner->n_ghost_indices());
  }

  template <int dim>
  Vector
  Level<dim>::make_vector() const
  {
    return Vector(partitioner);
  }

  template <int dim>
  const UnitCell::Child &
  Level<dim>::child_on(const Cell &cell, const unsigned int depth) const
  {
    return unit.children[(cell.id >> dim * (index - depth)) % (1U << dim)];
  }

  template <int dim>
  UnitCell::Placement
  Level<dim>::placement_of(const Cell &cell, const unsigned int depth) const
  {
    UnitCell::Placement whole;
    for (unsigned int k = 0; k < dim; ++k)
      whole.axes[k][k] = 1;
    for (unsigned int l = depth + 1; l <= cell.depth; ++l)
      {
        const UnitCell::Placement &child = child_on(cell, l).placement;
        whole = {whole(child.origin), whole.axes * child.axes};
      }
    return whole;
  }

  template <int dim>
  Tensor<2, dim>
  Level<dim>::axes_of(const Cell &cell) const
  {
    const auto     x = positions_of(cell);
    Tensor<2, dim> axes;
    for (unsigned int k = 0; k < dim; ++k)
      axes[k] = unit.slopes_at_center[k].apply(
        [&](const unsigned int i) { return x[i]; });
    return axes;
  }

  template <int dim>
  std::optional<CellFace>
  Level<dim>::coarse_face(const Face &face) const
  {
    const Cell &cell = cells[face.cell];
    if (cell.coarse_faces[face.face] < 0)
      return std::nullopt;
    return CellFace{cell.coarse,
                    static_cast<unsigned char>(cell.coarse_faces[face.face])};
  }

  template <int dim>
  PerNode<dim - 1, unsigned int>
  Level<dim>::nodes_of(const Face &face) const
  {
    PerNode<dim - 1, unsigned int> nodes;
    for (const unsigned int i : unit.faces[face.face].nodes)
      nodes.push_back(cells[face.cell].nodes[i]);
    return nodes;
  }

  template <int dim>
  std::vector<typename Level<dim>::Face>
  Level<dim>::faces_on(const std::vector<CellFace> &coarse_faces,
                       const bool                   with_ghosts) const
  {
    std::vector<std::bitset<max_faces>> wanted(domain.mesh.cells.size());
    for (const CellFace &face : coarse_faces)
      wanted[face.cell].set(face.face);

    std::vector<Face> faces;
    for (unsigned int c = 0; c < (with_ghosts ? cells.size() : n_owned_cells);
         ++c)
      if (const auto &of_ancestor = wanted[cells[c].coarse]; of_ancestor.any())
        for (unsigned int f = 0; f < unit.faces.size(); ++f)
          if (const auto coarse = coarse_face({c, f});
              coarse && of_ancestor[coarse->face])
            faces.push_back({c, f});
    return faces;
  }

  template <int dim>
  std::vector<unsigned int>
  Level<dim>::solid_displacements() const
  {
    std::vector<unsigned int> entries;
    for (unsigned int i = 0; i < fields.size(); ++i)
      if (solid[i] && fields[i] == Field::displacement)
        entries.push_back(i);
    return entries;
  }

  template class Level<2>;
  template class Level<3>;
} // namespace monofsi
