#pragma once

#include <monofsi/discretization/state.h>
#include <monofsi/physics/boundary_force.h>

#include <memory>

namespace monofsi
{
  /// Interpolation and integration on one face. Displacement, velocity and the
  /// area vector there depend on the face's own nodes only.
  template <int dim>
  class FaceValues
  {
  public:
    /// One @p T for each node of the face, or for each quadrature point.
    template <typename T>
    using List = PerNode<dim - 1, T>;

    /// Displacement and velocity at each node.
    template <typename Number>
    using Nodal = List<std::array<Number, n_node_unknowns<dim>>>;

    template <typename Number>
    using Points = List<FacePoint<dim, Number>>;

    /// The derivatives of a vector along the axes of the unit face.
    template <typename Number>
    using Tangents = std::array<Tensor<1, dim, Number>, dim - 1>;

    FaceValues(const Level<dim> &level, const typename Level<dim>::Face &where)
      : cell(where.cell)
      , face(where.face)
      , coarse_face(level.coarse_face(where))
      , nodes(level.nodes_of(where))
      , unit_face(&level.unit.faces[face])
      , face_cell(level.unit.face_cell)
    {
      for (const unsigned int node : nodes)
        offsets.push_back(level.offsets[node]);
      if (level.cells[cell].hanging.any())
        condense_shapes(level.cells[cell].hanging);

      for (unsigned int q = 0; q < n_points(); ++q)
        {
          Tensor<1, dim>   &x     = positions.emplace_back();
          Tangents<double> &along = tangents.emplace_back();
          for (unsigned int i = 0; i < n_nodes(); ++i)
            {
              x += shapes(q).values[i] * level.positions[nodes[i]];
              for (unsigned int t = 0; t < dim - 1; ++t)
                along[t] +=
                  shapes(q).gradients[i][t] * level.positions[nodes[i]];
            }
          areas.push_back(area_vector<double>(q, along));
        }
    }

    unsigned int
    n_nodes() const
    {
      return nodes.size();
    }

    unsigned int
    n_points() const
    {
      return face_cell->quadrature.size();
    }

    /// Those of the listed nodes on the unit face, at quadrature point @p q.
    const UnitCell::Shapes &
    shapes(const unsigned int q) const
    {
      return own_shapes ? (*own_shapes)[q] : face_cell->quadrature[q].shapes;
    }

    /// Quadrature point @p q in the unit cell.
    Vector3
    unit_point(const unsigned int q) const
    {
      return unit_face->placement(face_cell->quadrature[q].position);
    }

    /// `entry(offset)` at each of the face's unknowns.
    template <typename Entry>
    auto
    gather(const Entry &entry) const
    {
      Nodal<decltype(entry(0U))> nodal(n_nodes());
      for (unsigned int i = 0; i < n_nodes(); ++i)
        for (unsigned int c = 0; c < n_node_unknowns<dim>; ++c)
          nodal[i][c] = entry(offsets[i] + c);
      return nodal;
    }

    /// The same for a state at the end of a step, but with the velocity
    /// relative to the mesh.
    template <typename Entry>
    auto
    gather_relative(const Level<dim> &level,
                    const Iterate    &iterate,
                    const Entry      &entry) const
    {
      auto nodal = gather(entry);
      for (unsigned int i = 0; i < n_nodes(); ++i)
        for (unsigned int k = 0; k < dim; ++k)
          if (auto &u = nodal[i][velocity_of<dim>(k)];
              level.attached[offsets[i]])
            u = 0.;
          else
            u -= iterate.mesh_velocity(offsets[i] + k, nodal[i][k]);
      return nodal;
    }

    template <typename Number>
    Points<Number>
    evaluate(const Nodal<Number> &nodal) const
    {
      Points<Number> points(n_points());
      for (unsigned int q = 0; q < n_points(); ++q)
        {
          FacePoint<dim, Number> &point = points[q];
          const UnitCell::Shapes &at    = shapes(q);
          Tangents<Number>        stretch;
          for (unsigned int i = 0; i < n_nodes(); ++i)
            for (unsigned int k = 0; k < dim; ++k)
              {
                point.d[k] += at.values[i] * nodal[i][k];
                point.u[k] += at.values[i] * nodal[i][velocity_of<dim>(k)];
                for (unsigned int t = 0; t < dim - 1; ++t)
                  stretch[t][k] += at.gradients[i][t] * nodal[i][k];
              }
          point.position        = positions[q];
          point.undeformed_area = areas[q];
          point.area_change     = area_change(q, stretch);
          point.area            = areas[q] + point.area_change;
        }
      return points;
    }

    Points<double>
    evaluate(const Vector &y) const
    {
      return evaluate(
        gather([&](unsigned int offset) { return y.begin()[offset]; }));
    }

    /// Adds to @p result the derivative of `function(entry)` by each unknown of
    /// the face, where `entry(offset)` gives the state @p y.
    template <typename Function>
    void
    add_gradient(const Vector   &y,
                 const Function &function,
                 Vector         &result) const
    {
      for (const unsigned int first : offsets)
        for (unsigned int j = first; j < first + n_node_unknowns<dim>; ++j)
          result.begin()[j] += function([&](const unsigned int i) {
                                 return dual(y.begin()[i], i == j ? 1 : 0);
                               }).dx(0);
    }

    /// The integral of the outward velocity.
    template <typename Number>
    Number
    flux(const Nodal<Number> &nodal) const
    {
      Number sum(0.);
      for (const auto &point : evaluate(nodal))
        sum += point.u * point.area;
      return sum;
    }

    /// For each node, the sum over the quadrature points of its shape function
    /// times the vector `value(q)`.
    template <typename Value>
    auto
    test(const Value &value) const
    {
      List<decltype(value(0U))> sums(n_nodes());
      for (unsigned int q = 0; q < n_points(); ++q)
        {
          const auto vector = value(q);
          for (unsigned int i = 0; i < n_nodes(); ++i)
            for (unsigned int k = 0; k < dim; ++k)
              sums[i][k] += shapes(q).values[i] * vector[k];
        }
      return sums;
    }

    unsigned int            cell, face;
    std::optional<CellFace> coarse_face;
    List<unsigned int>      nodes, offsets;

    /// At the quadrature points of the undeformed face. The area vectors point
    /// outwards, and include the quadrature's weights.
    List<Tensor<1, dim>>   positions, areas;
    List<Tangents<double>> tangents;

  private:
    /// On a face of the parent, a hanging node hangs on that face's nodes
    /// alone.
    void
    condense_shapes(const HangingNodes &hanging)
    {
      auto table = std::make_shared<std::vector<UnitCell::Shapes>>();
      for (const UnitCell::QuadraturePoint &q : face_cell->quadrature)
        {
          UnitCell::Shapes in_cell{}, &on_face = table->emplace_back();
          for (unsigned int i = 0; i < n_nodes(); ++i)
            {
              in_cell.values[unit_face->nodes[i]]    = q.shapes.values[i];
              in_cell.gradients[unit_face->nodes[i]] = q.shapes.gradients[i];
            }
          hanging.condense(in_cell.values.data());
          hanging.condense(in_cell.gradients.data());
          for (unsigned int i = 0; i < n_nodes(); ++i)
            {
              on_face.values[i]    = in_cell.values[unit_face->nodes[i]];
              on_face.gradients[i] = in_cell.gradients[unit_face->nodes[i]];
            }
        }
      own_shapes = table;
    }

    /// What the area vector gains if the tangents gain @p stretch, without a
    /// subtraction that would lose the digits of a tiny gain.
    template <typename Number>
    Tensor<1, dim, Number>
    area_change(const unsigned int q, const Tangents<Number> &stretch) const
    {
      if constexpr (dim == 2)
        return area_vector<Number>(q, stretch);
      else
        return area_vector<Number>(q,
                                   {stretch[0], tangents[q][1] + stretch[1]}) +
               area_vector<Number>(
                 q, {Tensor<1, dim, Number>(tangents[q][0]), stretch[1]});
    }

    template <typename Number>
    Tensor<1, dim, Number>
    area_vector(const unsigned int q, const Tangents<Number> &t) const
    {
      const double weight =
        unit_face->orientation * face_cell->quadrature[q].weight;
      if constexpr (dim == 2)
        return weight * cross_product_2d(t[0]);
      else
        return weight * cross_product_3d(t[0], t[1]);
    }

    const UnitCell::Face *unit_face;
    const UnitCell       *face_cell;

    /// Null unless the cell has hanging nodes.
    std::shared_ptr<const std::vector<UnitCell::Shapes>> own_shapes;
  };

  /// The faces of this rank's cells that make up the given coarse faces.
  template <int dim>
  std::vector<FaceValues<dim>>
  face_values_on(const Level<dim>            &level,
                 const std::vector<CellFace> &coarse_faces,
                 const bool                   with_ghosts = false)
  {
    std::vector<FaceValues<dim>> result;
    for (const auto &face : level.faces_on(coarse_faces, with_ghosts))
      result.emplace_back(level, face);
    return result;
  }
} // namespace monofsi
