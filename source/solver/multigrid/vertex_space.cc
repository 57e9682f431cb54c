#include <monofsi/base/parallel.h>
#include <monofsi/solver/multigrid/vertex_space.h>

#include <Eigen/Dense>

#include <bitset>
#include <map>
#include <numeric>

namespace monofsi
{
  namespace
  {
    /// Where this rank's numbers begin if each has @p n_owned, and their total.
    std::pair<double, double>
    share_out(const unsigned int n_owned)
    {
      const std::vector<double> sizes = parallel::concatenate({1. * n_owned});
      return {
        std::accumulate(sizes.begin(), sizes.begin() + parallel::rank(), 0.),
        std::accumulate(sizes.begin(), sizes.end(), 0.)};
    }

    unsigned int
    count_bits(const std::uint32_t bits)
    {
      return std::bitset<32>(bits).count();
    }
  } // namespace

  bool
  solids_need_edges(const Domain &domain, const double rate)
  {
    // A wall that is three cells thick has half of its vertices on its surface.
    constexpr double least_surface_share = 0.45;

    // A cell's inertia over its stiffness, from which on walls hardly feel that
    // they lock.
    constexpr double ruling_inertia = 0.1;

    const CoarseMesh &mesh = domain.mesh;
    std::vector<bool> in_solid(mesh.vertices.size()), on_surface = in_solid;
    std::size_t       n_cells = 0, n_stiff = 0;
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      if (const Material &solid = domain.material(c); solid.is_solid())
        {
          ++n_cells;
          n_stiff += domain.inertia_ratio(c, rate) < ruling_inertia;
          for (unsigned int f = 0; f < mesh.n_faces(); ++f)
            for (const unsigned int vertex : mesh.vertices_of({c, f}))
              {
                const auto &other = mesh.neighbor({c, f});
                in_solid[vertex]  = true;
                if (!other || &domain.material(other->cell) != &solid)
                  on_surface[vertex] = true;
              }
        }
    const auto count = [](const std::vector<bool> &marks) {
      return static_cast<double>(std::count(marks.begin(), marks.end(), true));
    };
    return 10 * n_stiff > n_cells &&
           count(on_surface) >= least_surface_share * count(in_solid);
  }

  std::pair<double, Vector3>
  vertex_function(const UnitCell    &unit,
                  const unsigned int vertex,
                  const unsigned int q)
  {
    std::pair<double, Vector3> sum;
    for (unsigned int i = 0; i < unit.nodes.size(); ++i)
      for (const auto &[node, weight] : unit.nodes[i].between.terms)
        if (node == unit.vertex_nodes[vertex])
          {
            sum.first += weight * unit.quadrature[q].shapes.values[i];
            sum.second += weight * unit.quadrature[q].shapes.gradients[i];
          }
    return sum;
  }

  template <int dim>
  VertexSpace<dim>::VertexSpace(const PatchAccess<dim> &access,
                                const bool              with_solid_edges)
    : level(access.level)
  {
    number_sources(find_terms(with_solid_edges), access.constraints);
    fit_pressures();
  }

  template <int dim>
  std::vector<unsigned int>
  VertexSpace<dim>::find_terms(const bool with_solid_edges)
  {
    const UnitCell           &unit = level.unit;
    std::vector<unsigned int> nodes;
    std::vector<int>          source_of(level.offsets.size(), -1);
    for (const auto &cell : level.cells)
      for (unsigned int i = 0; i < unit.nodes.size(); ++i)
        if (const unsigned int node = cell.nodes[i];
            source_of[node] < 0 &&
            (unit.is_vertex(i) ||
             (with_solid_edges && unit.nodes[i].between.terms.size() == 2 &&
              level.solid[level.offsets[node]])))
          {
            source_of[node] = static_cast<int>(nodes.size());
            nodes.push_back(node);
            sources.emplace_back().is_solid = level.solid[level.offsets[node]];
          }

    // A node gets the linear function of the vertices round it. An edge that is
    // kept adds its departure from that function, as far as it reaches the
    // node.
    Eigen::MatrixXd reach =
      Eigen::MatrixXd::Zero(max_nodes<dim>, max_nodes<dim>);
    for (std::size_t size = 2; size <= max_vertices; ++size)
      for (unsigned int i = 0; i < unit.nodes.size(); ++i)
        if (unit.nodes[i].between.terms.size() == size)
          {
            reach(i, i) = size == 2 ? 1 : 0;
            for (const auto &[rim, weight] : unit.nodes[i].blend.terms)
              reach.row(i) += weight * reach.row(rim);
          }

    starts = {0};
    for (const auto &cell : level.cells)
      for (unsigned int i = 0; i < unit.nodes.size(); ++i)
        if (cell.nodes[i] + 1 == starts.size())
          {
            std::array<double, max_nodes<dim>> weights{};
            for (const auto &[vertex, weight] : unit.nodes[i].between.terms)
              weights[vertex] = weight;
            for (unsigned int edge = 0; edge < unit.nodes.size(); ++edge)
              if (reach(i, edge) != 0 && source_of[cell.nodes[edge]] >= 0)
                {
                  weights[edge] = reach(i, edge);
                  for (const auto &[vertex, weight] :
                       unit.nodes[edge].between.terms)
                    weights[vertex] -= weight * reach(i, edge);
                }
            for (unsigned int j = 0; j < unit.nodes.size(); ++j)
              if (std::abs(weights[j]) > 1e-12)
                terms.push_back(
                  {static_cast<unsigned int>(source_of[cell.nodes[j]]),
                   weights[j]});
            starts.push_back(terms.size());
          }
    Assert(starts.size() == level.offsets.size() + 1,
           dealii::ExcInternalError());
    return nodes;
  }

  template <int dim>
  void
  VertexSpace<dim>::number_sources(const std::vector<unsigned int> &nodes,
                                   const Constraints<dim>          &constraints)
  {
    for (unsigned int c = 0; c < level.cells.size(); ++c)
      for (const unsigned int vertex : level.unit.vertex_nodes)
        sources[terms[starts[level.cells[c].nodes[vertex]]].source].materials |=
          material_bit(c);

    // A node's owner writes three numbers into a vector, which carries them to
    // the ghosts: where its unknowns begin in each system, and its materials.
    enum Slot : unsigned int
    {
      in_flow,
      in_mesh,
      materials
    };
    Vector     numbers = level.make_vector();
    const auto number = [&](const unsigned int s, const Slot slot) -> double & {
      return numbers.local_element(level.offsets[nodes[s]] + slot);
    };
    const auto n_moving = [&](const unsigned int s, const Slot slot) {
      const unsigned int offset = level.offsets[nodes[s]];
      return (slot == in_flow ?
                constraints.is_fixed(velocity_of<dim>(offset)) :
                constraints.is_fixed(offset) || sources[s].is_solid) ?
               0U :
               dim;
    };
    const auto n_unknowns = [&](const unsigned int s, const Slot slot) {
      return n_moving(s, slot) +
             (slot == in_flow ? count_bits(sources[s].materials) : 0);
    };

    using Index = dealii::types::global_dof_index;
    using dealii::Utilities::MPI::Partitioner;
    for (const Slot slot : {in_flow, in_mesh})
      {
        unsigned int n_owned = 0;
        for (unsigned int s = 0; s < sources.size(); ++s)
          if (level.owns(level.offsets[nodes[s]]))
            {
              number(s, slot) =
                std::exchange(n_owned, n_owned + n_unknowns(s, slot));
              number(s, materials) = sources[s].materials;
            }
        const auto [first, total] = share_out(n_owned);
        for (unsigned int s = 0; s < sources.size(); ++s)
          number(s, slot) += first;
        import_ghosts(numbers);

        dealii::IndexSet owned(static_cast<Index>(total)), ghosts = owned;
        owned.add_range(static_cast<Index>(first),
                        static_cast<Index>(first) + n_owned);
        std::vector<Index> foreign;
        for (unsigned int s = 0; s < sources.size(); ++s)
          {
            sources[s].materials =
              static_cast<std::uint32_t>(number(s, materials));
            for (unsigned int k = 0; !level.owns(level.offsets[nodes[s]]) &&
                                     k < n_unknowns(s, slot);
                 ++k)
              foreign.push_back(static_cast<Index>(number(s, slot)) + k);
          }
        std::sort(foreign.begin(), foreign.end());
        ghosts.add_indices(foreign.begin(), foreign.end());
        // deal.II cannot share out nothing, as for a mesh that never moves.
        const auto &system = (slot == in_flow ? flow : mesh) =
          total == 0 ?
            std::make_shared<Partitioner>() :
            std::make_shared<Partitioner>(owned, ghosts, MPI_COMM_WORLD);

        for (unsigned int s = 0; s < sources.size(); ++s)
          if (n_unknowns(s, slot) > 0)
            {
              const int index =
                n_indices + static_cast<int>(system->global_to_local(
                              static_cast<Index>(number(s, slot))));
              if (n_moving(s, slot) > 0)
                (slot == in_flow ? sources[s].momentum : sources[s].mesh) =
                  index;
              if (slot == in_flow)
                sources[s].pressure = index + n_moving(s, slot);
            }
        n_flow = n_indices;
        n_indices += static_cast<int>(n_owned + foreign.size());
      }
  }

  template <int dim>
  void
  VertexSpace<dim>::fit_pressures()
  {
    const UnitCell &unit = level.unit;
    Eigen::MatrixXd shapes(unit.quadrature.size(), dim + 1),
      values(unit.quadrature.size(), unit.vertex_nodes.size());
    for (unsigned int q = 0; q < unit.quadrature.size(); ++q)
      {
        const double  root = std::sqrt(unit.quadrature[q].weight);
        const Vector3 x =
          unit.quadrature[q].position - unit.nodes[unit.center].position;
        for (unsigned int m = 0; m <= dim; ++m)
          shapes(q, m) = root * (m == 0 ? 1 : pressure_slope * x[m - 1]);
        for (unsigned int v = 0; v < unit.vertex_nodes.size(); ++v)
          values(q, v) = root * vertex_function(unit, v, q).first;
      }
    const Eigen::MatrixXd fit =
      (shapes.transpose() * shapes).ldlt().solve(shapes.transpose() * values);
    for (unsigned int v = 0; v < unit.vertex_nodes.size(); ++v)
      std::copy_n(fit.col(v).data(),
                  dim + 1,
                  pressure_terms.emplace_back().begin());
  }

  template <int dim>
  std::uint32_t
  VertexSpace<dim>::material_bit(const unsigned int cell) const
  {
    // The fluid is the first. Solids beyond the last bit share that.
    return 1U << std::min<long>(
             level.cells[cell].material - level.domain.materials.data(), 31);
  }

  template <int dim>
  const typename VertexSpace<dim>::Source &
  VertexSpace<dim>::source_at(const unsigned int cell,
                              const unsigned int vertex) const
  {
    return sources
      [terms[starts[level.cells[cell].nodes[level.unit.vertex_nodes[vertex]]]]
         .source];
  }

  template <int dim>
  int
  VertexSpace<dim>::momentum_at(const unsigned int cell,
                                const unsigned int vertex) const
  {
    return source_at(cell, vertex).momentum;
  }

  template <int dim>
  int
  VertexSpace<dim>::pressure_at(const unsigned int cell,
                                const unsigned int vertex) const
  {
    const Source &source = source_at(cell, vertex);
    return source.pressure +
           count_bits(source.materials & (material_bit(cell) - 1));
  }

  template <int dim>
  std::vector<double>
  VertexSpace<dim>::unknown_sizes(const PerField &sizes) const
  {
    std::vector<double> result(n_indices, sizes.displacement);
    for (const Source &source : sources)
      if (!source.is_solid && source.momentum >= 0)
        std::fill_n(&result[source.momentum], dim, sizes.velocity);
    for (unsigned int c = 0; c < level.cells.size(); ++c)
      for (unsigned int v = 0; v < level.unit.vertex_nodes.size(); ++v)
        result[pressure_at(c, v)] = level.cells[c].material->is_solid() ?
                                      sizes.solid_pressure :
                                      sizes.fluid_pressure;
    return result;
  }

  template class VertexSpace<2>;
  template class VertexSpace<3>;
} // namespace monofsi
