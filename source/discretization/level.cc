#include <monofsi/discretization/level.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>

#include <algorithm>

namespace monofsi
{
  using namespace dealii;

  namespace
  {
    /// The element's first unknown at each node, and then its first pressure.
    template <int dim>
    std::array<unsigned int, n_nodes<dim> + 1>
    first_unknowns(const FiniteElement<dim> &fe)
    {
      std::array<unsigned int, n_nodes<dim> + 1> first{};
      const auto &points = fe.base_element(0).get_unit_support_points();
      for (unsigned int i = 0; i < points.size(); ++i)
        {
          unsigned int node = 0;
          for (unsigned int k = 0; k < dim; ++k)
            node += std::lround(2 * points[i][k]) * power(3, k);
          first[node] = fe.component_to_system_index(0, i);
        }
      first.back() = fe.component_to_system_index(2 * dim, 0);
      return first;
    }

    /// Calls `visit(descendant, id)` on a level, by ascending id.
    template <int dim, typename Iterator, typename Visitor>
    void
    descend(const Iterator     &cell,
            const std::uint64_t id,
            const int           level,
            const Visitor      &visit)
    {
      if (cell->level() == level)
        visit(cell, id);
      else
        for (unsigned int c = 0; c < cell->n_children(); ++c)
          descend<dim>(cell->child(c), (id << dim) + c, level, visit);
    }
  } // namespace

  void
  import_ghosts(const Vector &vector)
  {
    vector.update_ghost_values();
    vector.set_ghost_state(false);
  }

  template <int dim>
  Level<dim>::Level(const Domain          &domain,
                    const DoFHandler<dim> &dof_handler,
                    const unsigned int     index,
                    const PressureSpace    pressure_space)
    : domain(domain)
    , index(index)
    , pressure_space(pressure_space)
  {
    const auto     &triangulation = dof_handler.get_triangulation();
    const auto      rank          = triangulation.locally_owned_subdomain();
    const auto      unknowns      = first_unknowns(dof_handler.get_fe());
    const IndexSet &owned         = dof_handler.locally_owned_mg_dofs(index);

    std::vector<types::global_dof_index> first, ghosts,
      indices(dof_handler.get_fe().n_dofs_per_cell());
    if (index < triangulation.n_levels())
      cell_of_index.resize(triangulation.n_raw_cells(index));

    for (const bool own : {true, false})
      {
        for (const auto &root : dof_handler.mg_cell_iterators_on_level(0))
          descend<dim>(root, root->index(), index, [&](auto cell, auto id) {
            const auto owner = cell->level_subdomain_id();
            if (owner == numbers::artificial_subdomain_id ||
                (owner == rank) != own)
              return;

            cell_of_index[cell->index()] = cells.size();
            cells.push_back(
              {{},
               0,
               static_cast<unsigned int>(root->index()),
               &domain.material(root->index()),
               id,
               owner,
               index > 0 ? cell->parent()->level_subdomain_id() : owner});

            cell->get_mg_dof_indices(indices);
            for (const unsigned int i : unknowns)
              first.push_back(indices[i]);
            for (const types::global_dof_index i : indices)
              if (!owned.is_element(i))
                ghosts.push_back(i);
          });
        if (own)
          n_owned_cells = cells.size();
      }

    std::sort(ghosts.begin(), ghosts.end());
    IndexSet ghost_set(owned.size());
    ghost_set.add_indices(ghosts.begin(),
                          std::unique(ghosts.begin(), ghosts.end()));
    partitioner = std::make_shared<Utilities::MPI::Partitioner>(owned,
                                                                ghost_set,
                                                                MPI_COMM_WORLD);
    number_nodes(first);
    classify_unknowns();
  }

  template <int dim>
  void
  Level<dim>::number_nodes(const std::vector<types::global_dof_index> &first)
  {
    const unsigned int        none = numbers::invalid_unsigned_int;
    std::vector<unsigned int> node_at(
      partitioner->locally_owned_size() + partitioner->n_ghost_indices(), none);
    auto next = first.begin();
    for (unsigned int c = 0; c < cells.size(); ++c)
      {
        Cell      &cell  = cells[c];
        const auto place = place_of(cell);
        for (unsigned int i = 0; i < n_nodes<dim>; ++i)
          {
            const unsigned int offset = partitioner->global_to_local(*next++);
            if (node_at[offset] == none)
              {
                // Every level has the curved shape of the coarse cells, so
                // the levels' function spaces are nested.
                Coordinates x{};
                for (unsigned int k = 0; k < dim; ++k)
                  x[k] = (place[k] + line::nodes[digit(i, k)]) / (1U << index);
                node_at[offset] = offsets.size();
                offsets.push_back(offset);
                positions.push_back(
                  to_tensor<dim>(domain.mesh.position(cell.coarse, x).data()));
              }
            cell.nodes[i] = node_at[offset];
          }
        cell.pressure = partitioner->global_to_local(*next++);
        if (c < n_owned_cells)
          n_row_nodes = offsets.size();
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
      if (condition.type == BoundaryCondition::Type::displacement)
        for (const auto &[c, f] : faces_on(domain.faces_of(condition), true))
          for (unsigned int i = 0; i < n_nodes<dim - 1>; ++i)
            listed.push_back(offsets[cells[c].nodes[face_node(f, i)]]);
    attached = mark_nodes(listed);

    fields.assign(partitioner->locally_owned_size(), Field::displacement);
    for (const unsigned int offset : offsets)
      if (owns(offset))
        std::fill_n(&fields[offset + dim], dim, Field::velocity);
    for (unsigned int c = 0; c < n_owned_cells; ++c)
      std::fill_n(&fields[cells[c].pressure],
                  dim + 1,
                  cells[c].material->is_solid() ? Field::solid_pressure :
                                                  Field::fluid_pressure);
  }

  template <int dim>
  std::vector<bool>
  Level<dim>::mark_nodes(const std::vector<unsigned int> &node_offsets) const
  {
    Vector marks = make_vector();
    for (const unsigned int offset : node_offsets)
      std::fill_n(marks.begin() + offset, 2 * dim, 1.);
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
  std::array<unsigned int, dim>
  Level<dim>::place_of(const Cell &cell) const
  {
    std::array<unsigned int, dim> place{};
    for (unsigned int l = 0; l < index; ++l)
      for (unsigned int k = 0; k < dim; ++k)
        place[k] |= (cell.id >> (l * dim + k) & 1U) << l;
    return place;
  }

  template <int dim>
  std::uint64_t
  Level<dim>::id_at(const unsigned int                   coarse,
                    const std::array<unsigned int, dim> &place) const
  {
    std::uint64_t id = std::uint64_t(coarse) << (dim * index);
    for (unsigned int l = 0; l < index; ++l)
      for (unsigned int k = 0; k < dim; ++k)
        id |= std::uint64_t(place[k] >> l & 1U) << (l * dim + k);
    return id;
  }

  template <int dim>
  std::vector<typename Level<dim>::Face>
  Level<dim>::faces_on(const std::vector<CellFace> &coarse_faces,
                       const bool                   with_ghosts) const
  {
    std::vector<unsigned int> wanted(domain.mesh.cells.size(), 0);
    for (const CellFace &face : coarse_faces)
      wanted[face.cell] |= 1U << face.face;

    std::vector<Face> faces;
    for (unsigned int c = 0; c < (with_ghosts ? cells.size() : n_owned_cells);
         ++c)
      if (const unsigned int mask = wanted[cells[c].coarse]; mask != 0)
        for (unsigned int f = 0; f < 2 * dim; ++f)
          if ((mask >> f) % 2 == 1 && lies_on_coarse_face(cells[c], f))
            faces.push_back({c, f});
    return faces;
  }

  template class Level<2>;
  template class Level<3>;
} // namespace monofsi
