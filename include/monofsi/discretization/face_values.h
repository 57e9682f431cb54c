#pragma once

#include <monofsi/discretization/state.h>
#include <monofsi/physics/boundary_force.h>

namespace monofsi
{
  /// Interpolation and integration on one face. Displacement, velocity and
  /// the area vector there depend on the face's own nodes only.
  template <int dim>
  class FaceValues
  {
  public:
    static constexpr unsigned int n = n_nodes<dim - 1>;

    /// Displacement and velocity at each node.
    template <typename Number>
    using Nodal = std::array<std::array<Number, 2 * dim>, n>;

    template <typename Number>
    using Points = std::array<FacePoint<dim, Number>, n>;

    FaceValues(const Level<dim> &level, const typename Level<dim>::Face &face)
      : cell(face.cell)
      , face(face.face)
    {
      Samples<dim - 1, double> X[dim];
      for (unsigned int i = 0; i < n; ++i)
        {
          nodes[i]   = level.cells[cell].nodes[face_node(face.face, i)];
          offsets[i] = level.offsets[nodes[i]];
          for (unsigned int k = 0; k < dim; ++k)
            X[k][0][i] = level.positions[nodes[i]][k];
        }
      for (unsigned int k = 0; k < dim; ++k)
        {
          interpolate<dim - 1>(X[k]);
          for (unsigned int q = 0; q < n; ++q)
            {
              positions[q][k] = X[k][0][q];
              for (unsigned int t = 0; t < dim - 1; ++t)
                tangents[q][t][k] = X[k][t + 1][q];
            }
        }
      for (unsigned int q = 0; q < n; ++q)
        areas[q] = area_vector(q, tangents[q]);
    }

    /// `entry(offset)` at each of the face's unknowns.
    template <typename Entry>
    auto
    gather(const Entry &entry) const
    {
      Nodal<decltype(entry(0U))> nodal;
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int c = 0; c < 2 * dim; ++c)
          nodal[i][c] = entry(offsets[i] + c);
      return nodal;
    }

    template <typename Number>
    Points<Number>
    evaluate(const Nodal<Number> &nodal) const
    {
      Samples<dim - 1, Number> y[2 * dim];
      for (unsigned int c = 0; c < 2 * dim; ++c)
        {
          for (unsigned int i = 0; i < n; ++i)
            y[c][0][i] = nodal[i][c];
          interpolate<dim - 1>(y[c]);
        }

      Points<Number> points;
      for (unsigned int q = 0; q < n; ++q)
        {
          std::array<Tensor<1, dim, Number>, dim - 1> stretch;
          for (unsigned int k = 0; k < dim; ++k)
            {
              points[q].d[k] = y[k][0][q];
              points[q].u[k] = y[dim + k][0][q];
              for (unsigned int t = 0; t < dim - 1; ++t)
                stretch[t][k] = y[k][t + 1][q];
            }
          points[q].position        = positions[q];
          points[q].undeformed_area = areas[q];
          points[q].area_change     = area_change(q, stretch);
          points[q].area            = areas[q] + points[q].area_change;
        }
      return points;
    }

    Points<double>
    evaluate(const Vector &y) const
    {
      return evaluate(
        gather([&](unsigned int offset) { return y.begin()[offset]; }));
    }

    /// The state `entry(offset)` at the end of a step, with the velocity
    /// relative to the mesh.
    template <typename Entry>
    auto
    gather_relative(const Level<dim> &level,
                    const Iterate    &iterate,
                    const Entry      &entry) const
    {
      auto nodal = gather(entry);
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int k = 0; k < dim; ++k)
          if (level.attached[offsets[i]])
            nodal[i][dim + k] = 0.;
          else
            nodal[i][dim + k] -=
              iterate.mesh_velocity(offsets[i] + k, nodal[i][k]);
      return nodal;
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

    /// Turns values at the Gauss points into their sums against each node's
    /// shape function.
    template <typename Number>
    static void
    test(std::array<Number, n> &values)
    {
      for (unsigned int t = 0; t < dim - 1; ++t)
        along_axis<dim - 1, true, false>(
          t, line::values, values.data(), values.data());
    }

    /// Gauss point @p q in the unit cell.
    Coordinates
    unit_point(const unsigned int q) const
    {
      Coordinates x{};
      for (unsigned int k = 0; k < dim; ++k)
        x[k] = k == face / 2 ? face % 2 :
                               line::gauss_points[digit(face_node(face, q), k)];
      return x;
    }

    unsigned int                cell, face;
    std::array<unsigned int, n> nodes, offsets;

    /// At the Gauss points of the undeformed face.
    std::array<Tensor<1, dim>, n>                      positions, areas;
    std::array<std::array<Tensor<1, dim>, dim - 1>, n> tangents;

  private:
    /// What the area vector gains if the tangents gain @p stretch, without a
    /// subtraction that would lose the digits of a tiny gain.
    template <typename Number>
    Tensor<1, dim, Number>
    area_change(
      const unsigned int                                 q,
      const std::array<Tensor<1, dim, Number>, dim - 1> &stretch) const
    {
      if constexpr (dim == 2)
        return area_vector(q, stretch);
      else
        return area_vector<Number>(q,
                                   {stretch[0], tangents[q][1] + stretch[1]}) +
               area_vector<Number>(
                 q, {Tensor<1, dim, Number>(tangents[q][0]), stretch[1]});
    }

    template <typename Number>
    Tensor<1, dim, Number>
    area_vector(const unsigned int                                 q,
                const std::array<Tensor<1, dim, Number>, dim - 1> &t) const
    {
      const bool   outwards = (face % 2 == 1) != (face / 2 == 1);
      const double weight   = (outwards ? 1 : -1) * gauss_weights<dim - 1>[q];
      if constexpr (dim == 2)
        return weight * cross_product_2d(t[0]);
      else
        return weight * cross_product_3d(t[0], t[1]);
    }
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
