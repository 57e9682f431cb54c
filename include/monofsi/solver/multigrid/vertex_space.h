#pragma once

#include <monofsi/solver/patch.h>

namespace monofsi
{
  /// The unknowns of the *vertex level*, which lies below the file's mesh, and
  /// how those of the mesh are interpolated from them.
  ///
  /// It has the mesh's cells, but displacement and velocity only at their
  /// vertices. The pressure is there too, and is continuous within each
  /// material. That makes a twentieth of the unknowns for tetrahedra, and a
  /// sixth for hexahedra. A thin wall cannot bend with so few, so a solid may
  /// keep the nodes of its edges as well.
  ///
  /// The unknowns form two systems: the *flow* has momentum and volume, in
  /// fluid and solid, and the *mesh* has the mesh's motion. An *index* counts
  /// this rank's entries of the first, ghosts included, and then those of the
  /// second.
  template <int dim>
  class VertexSpace
  {
  public:
    VertexSpace(const PatchAccess<dim> &access, bool with_solid_edges);

    /// Calls `visit(index, weight)` for the groups of dim unknowns that give a
    /// node's displacement, if the node is in the fluid.
    template <typename Visitor>
    void
    displacement_terms(const unsigned int node, const Visitor &visit) const
    {
      for_each_source(node, [&](const Source &source, const double weight) {
        if (const int index = source.is_solid ? source.momentum : source.mesh;
            index >= 0)
          visit(index, weight);
      });
    }

    /// The same for its velocity in the fluid, or its displacement in a solid.
    /// A solid's displacement gives the fluid's velocity by a @p factor.
    template <typename Visitor>
    void
    momentum_terms(const unsigned int node,
                   const double       factor,
                   const Visitor     &visit) const
    {
      const bool in_fluid = !level.solid[level.offsets[node]];
      for_each_source(node, [&](const Source &source, const double weight) {
        if (source.momentum >= 0)
          visit(source.momentum,
                in_fluid && source.is_solid ? factor * weight : weight);
      });
    }

    /// The index of the momentum, or -1, and that of the pressure, at a cell's
    /// vertex.
    int
    momentum_at(unsigned int cell, unsigned int vertex) const;

    int
    pressure_at(unsigned int cell, unsigned int vertex) const;

    /// For each index, the entry of @p sizes for the field of its unknown.
    std::vector<double>
    unknown_sizes(const PerField &sizes) const;

    /// Row v: the cell's pressures that come closest to the function of vertex
    /// v.
    std::vector<std::array<double, dim + 1>> pressure_terms;

    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> flow, mesh;

    /// The number of indices that belong to the flow, and of all.
    int n_flow = 0, n_indices = 0;

  private:
    /// A node that the vertex level keeps.
    struct Source
    {
      /// The first index of each group, or -1 if it is prescribed.
      int mesh = -1, momentum = -1, pressure = -1;

      /// There is one pressure for each material round a vertex. Each sets a
      /// bit here.
      std::uint32_t materials = 0;

      bool is_solid = false;
    };

    struct Term
    {
      unsigned int source;
      double       weight;
    };

    template <typename Visitor>
    void
    for_each_source(const unsigned int node, const Visitor &visit) const
    {
      for (unsigned int k = starts[node]; k < starts[node + 1]; ++k)
        visit(sources[terms[k].source], terms[k].weight);
    }

    const Source &
    source_at(unsigned int cell, unsigned int vertex) const;

    std::uint32_t
    material_bit(unsigned int cell) const;

    /// Returns the node of each source.
    std::vector<unsigned int>
    find_terms(bool with_solid_edges);

    void
    number_sources(const std::vector<unsigned int> &nodes,
                   const Constraints<dim>          &constraints);

    void
    fit_pressures();

    const Level<dim>   &level;
    std::vector<Source> sources;

    /// The terms of node i begin at `starts[i]`.
    std::vector<unsigned int> starts;
    std::vector<Term>         terms;
  };

  /// Whether the vertex level should keep the edges of solids, in steps of the
  /// given Step::rate: if the solids are only a few cells thick, and inertia
  /// does not rule them.
  bool
  solids_need_edges(const Domain &domain, double rate);

  /// The function that is 1 at a vertex of the unit cell, 0 at the others, and
  /// linear along each edge. Returns its value and gradient at a quadrature
  /// point.
  std::pair<double, Vector3>
  vertex_function(const UnitCell &unit, unsigned int vertex, unsigned int q);
} // namespace monofsi
