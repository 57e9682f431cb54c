#pragma once

#include <monofsi/discretization/volume_data.h>
#include <monofsi/physics/point.h>

namespace monofsi
{
  /// What FEValues is to a tutorial program, for one cell (Real = double) or
  /// for one cell in each lane (Real = Pack).
  template <int dim, typename Real>
  class CellValues
  {
  public:
    /// The room for nodes and for quadrature points.
    static constexpr unsigned int n = max_nodes<dim>;

    /// All components at the quadrature points, with derivatives in the unit
    /// cell. They are either a state, or the factors of the test functions.
    using Fields = Samples<dim, Real>[n_components<dim>];

    explicit CellValues(const Level<dim> &level)
      : n_nodes(level.unit.nodes.size())
      , n_points(level.unit.quadrature.size())
      , level(level)
    {}

    /// Moves to @p count cells of one material.
    void
    reinit(const unsigned int *list, const unsigned int count)
    {
      const UnitCell &unit = level.unit;
      n_cells              = count;
      has_hanging          = false;
      Samples<dim, Real> X[dim];
      for (unsigned int l = 0; l < n_lanes<Real>; ++l)
        {
          cells[l]         = list[std::min(l, count - 1)];
          const auto &cell = level.cells[cells[l]];
          for (unsigned int i = 0; i < n_nodes; ++i)
            {
              offsets[l][i] = level.offsets[cell.nodes[i]];
              for (unsigned int k = 0; k < dim; ++k)
                set_lane(X[k][0][i], l, level.positions[cell.nodes[i]][k]);
            }
          offsets[l][n] = cell.pressure;
          set_lane(share,
                   l,
                   1. / static_cast<double>(1ULL << dim * cell.depth));
          has_hanging |= cell.hanging.any();
        }
      resolve(X, dim);

      Tensor<2, dim, Real> center_jacobian;
      Tensor<1, dim, Real> center;
      for (unsigned int k = 0; k < dim; ++k)
        {
          center[k] = X[k][0][unit.center];
          for (unsigned int b = 0; b < dim; ++b)
            center_jacobian[k][b] = unit.slopes_at_center[b].apply(
              [&](const unsigned int i) { return X[k][0][i]; });
        }

      level.element.interpolate(X, dim);
      for (unsigned int q = 0; q < n_points; ++q)
        {
          Tensor<2, dim, Real> jacobian;
          for (unsigned int k = 0; k < dim; ++k)
            {
              positions[q][k] = X[k][0][q];
              for (unsigned int b = 0; b < dim; ++b)
                jacobian[k][b] = X[k][b + 1][q];
            }
          inverse[q] = invert(jacobian, det[q], inverse_det[q]);
        }

      // These are the functions of PressureShapes.
      Real center_det, center_inverse_det;
      center_inverse = invert(center_jacobian, center_det, center_inverse_det);
      for (unsigned int q = 0; q < n_points; ++q)
        {
          const Vector3 in_unit_cell =
            unit.quadrature[q].position - unit.nodes[unit.center].position;
          pressure_shapes[q][0] = 1.;
          for (unsigned int k = 0; k < dim; ++k)
            pressure_shapes[q][k + 1] =
              pressure_slope *
              (level.pressure_space == PressureSpace::physical ?
                 center_inverse[k] * (positions[q] - center) :
                 Real(in_unit_cell[k]));
        }
    }

    void
    reinit(const unsigned int cell)
    {
      reinit(&cell, 1);
    }

    const Material &
    material() const
    {
      return *level.cells[cells[0]].material;
    }

    /// Needs the ghost entries of @p vector.
    void
    sample(const Vector &vector, Fields &fields) const
    {
      sample_entries(
        [&](unsigned int, const unsigned int offset) {
          return vector.begin()[offset];
        },
        fields);
    }

    /// The same for the unknowns `entry(lane, offset)`.
    template <typename Entry>
    void
    sample_entries(const Entry &entry, Fields &fields) const
    {
      Real p[dim + 1];
      for (unsigned int l = 0; l < n_lanes<Real>; ++l)
        {
          for (unsigned int i = 0; i < n_nodes; ++i)
            for (unsigned int c = 0; c < n_node_unknowns<dim>; ++c)
              set_lane(fields[c][0][i],
                       l,
                       entry(std::min(l, n_cells - 1), offsets[l][i] + c));
          for (unsigned int m = 0; m <= dim; ++m)
            set_lane(p[m],
                     l,
                     entry(std::min(l, n_cells - 1), offsets[l][n] + m));
        }

      resolve(fields, n_node_unknowns<dim>);
      level.element.interpolate(fields, n_node_unknowns<dim>);
      for (unsigned int q = 0; q < n_points; ++q)
        {
          fields[pressure_component<dim>][0][q] = p[0];
          for (unsigned int m = 1; m <= dim; ++m)
            {
              fields[pressure_component<dim>][0][q] +=
                pressure_shapes[q][m] * p[m];
              fields[pressure_component<dim>][m][q] = pressure_slope * p[m];
            }
        }
    }

    /// Tests @p fields with all shape functions. Calls `add(lane, node, offset,
    /// value)` with each result, where the pressures count as node n. The
    /// factors of the pressure's derivatives count only @p with_slopes.
    template <typename Add>
    void
    test(Fields &fields, const Add &add, const bool with_slopes = false) const
    {
      level.element.integrate(fields, n_node_unknowns<dim>);
      for_hanging_cells(fields,
                        n_node_unknowns<dim>,
                        [](const HangingNodes &hanging, double *values) {
                          hanging.condense(values);
                        });
      Real p[dim + 1] = {};
      for (unsigned int q = 0; q < n_points; ++q)
        for (unsigned int m = 0; m <= dim; ++m)
          p[m] += pressure_shapes[q][m] * fields[pressure_component<dim>][0][q];
      for (unsigned int q = 0; with_slopes && q < n_points; ++q)
        for (unsigned int m = 1; m <= dim; ++m)
          p[m] += pressure_slope * fields[pressure_component<dim>][m][q];

      for (unsigned int l = 0; l < n_cells; ++l)
        {
          for (unsigned int i = 0; i < std::min(n_nodes, n); ++i)
            for (unsigned int c = 0; c < n_node_unknowns<dim>; ++c)
              add(l, i, offsets[l][i] + c, lane(fields[c][0][i], l));
          for (unsigned int m = 0; m <= dim; ++m)
            add(l, n, offsets[l][n] + m, lane(p[m], l));
        }
    }

    /// The state at point @p q, where `in(c, b)` is entry [c][b][q] of Fields.
    template <typename Input>
    auto
    state(const unsigned int q, const Input &in) const
    {
      using Number = std::decay_t<decltype(in(0U, 0U))>;

      const auto gradient = [&](const unsigned int          c,
                                const Tensor<2, dim, Real> &to_mesh) {
        Tensor<1, dim, Number> unit;
        for (unsigned int b = 0; b < dim; ++b)
          unit[b] = in(c, b + 1);
        return unit * to_mesh;
      };

      PointState<dim, Number> y;
      for (unsigned int k = 0; k < dim; ++k)
        {
          y.d[k]      = in(k, 0);
          y.u[k]      = in(velocity_of<dim>(k), 0);
          y.grad_d[k] = gradient(k, inverse[q]);
          y.grad_u[k] = gradient(velocity_of<dim>(k), inverse[q]);
        }
      y.p      = in(pressure_component<dim>, 0);
      y.grad_p = gradient(pressure_component<dim>,
                          level.pressure_space == PressureSpace::physical ?
                            center_inverse :
                            inverse[q]);
      return y;
    }

    PointState<dim, Real>
    state(const unsigned int q, const Fields &fields) const
    {
      return state(q, [&](unsigned int c, unsigned int b) {
        return fields[c][b][q];
      });
    }

    /// The reverse of state(): calls `out(c, b, factor)` with the factors of
    /// the test functions, times the quadrature weight. The pressure's test
    /// function has a factor for its value only.
    template <typename Number, typename Output>
    void
    submit(const unsigned int            q,
           const PointFlux<dim, Number> &flux,
           const Output                 &out) const
    {
      const Real                 weight   = JxW(q);
      const Tensor<2, dim, Real> weighted = inverse[q] * weight;
      for (unsigned int k = 0; k < dim; ++k)
        {
          out(k, 0, Number(0.));
          out(velocity_of<dim>(k), 0, Number(flux.force[k] * weight));
          for (unsigned int b = 0; b < dim; ++b)
            {
              out(k, b + 1, flux.mesh_stress[k] * weighted[b]);
              out(velocity_of<dim>(k), b + 1, flux.stress[k] * weighted[b]);
            }
        }
      out(pressure_component<dim>, 0, Number(flux.volume * weight));
    }

    /// What does not depend on any state.
    PointData<dim, Real>
    data(const unsigned int q, const VolumeData<dim> &volume_data) const
    {
      PointData<dim, Real> data;
      data.position = positions[q];
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < dim; ++j)
          for (unsigned int k = 0; k < dim; ++k)
            data.inverse_jacobian[i][j] +=
              level.unit.to_regular[i][k] * inverse[q][k][j];

      // The mesh's stiffness is one over the volume of the coarse cell. Small
      // cells lie where the solution is hard to resolve, and so they keep their
      // shape best.
      for (unsigned int l = 0; l < n_lanes<Real>; ++l)
        set_lane(data.mesh_stiffness, l, volume_data.stiffening(cells[l], q));
      data.mesh_stiffness *= inverse_det[q] * share;

      if (material().is_solid())
        for (unsigned int l = 0; l < n_lanes<Real>; ++l)
          {
            const Material::Properties &solid =
              volume_data.properties(cells[l], q);
            data.fibers[l] = &solid.fibers;
            set_lane(data.stiffness, l, solid.stiffness);
          }
      else
        for (unsigned int l = 0; l < n_lanes<Real>; ++l)
          if (const Tensor<1, dim> *way = volume_data.way_in(cells[l]))
            {
              if (!data.way_in)
                data.way_in.emplace();
              for (unsigned int k = 0; k < dim; ++k)
                set_lane((*data.way_in)[k], l, (*way)[k]);
            }

      if (!material().body_force.is_zero())
        for (unsigned int l = 0; l < n_lanes<Real>; ++l)
          {
            const auto &force = volume_data.body_force(cells[l], q);
            for (unsigned int i = 0; i < dim; ++i)
              {
                set_lane(data.body_force[i], l, force.value[i]);
                for (unsigned int j = 0; j < dim; ++j)
                  set_lane(data.body_force_gradient[i][j],
                           l,
                           force.gradient[i][j]);
              }
          }
      return data;
    }

    Real
    JxW(const unsigned int q) const
    {
      return det[q] * level.unit.quadrature[q].weight;
    }

    const unsigned int n_nodes, n_points;

    /// At each quadrature point: its undeformed position, and the inverse and
    /// the determinant of the Jacobian of the map from the unit cell.
    Tensor<1, dim, Real> positions[n];
    Tensor<2, dim, Real> inverse[n];
    Real                 det[n], inverse_det[n];

    /// Entry (q, m): pressure shape function m at point q.
    Real pressure_shapes[n][dim + 1];

  private:
    /// Calls `change(hanging nodes, values at the nodes)` for each of @p count
    /// fields in each lane whose cell has such nodes.
    template <typename Change>
    void
    for_hanging_cells(Samples<dim, Real> *fields,
                      const unsigned int  count,
                      const Change       &change) const
    {
      for (unsigned int l = 0; has_hanging && l < n_lanes<Real>; ++l)
        if (const HangingNodes &hanging = level.cells[cells[l]].hanging;
            hanging.any())
          for (unsigned int c = 0; c < count; ++c)
            {
              double values[n];
              for (unsigned int i = 0; i < n; ++i)
                values[i] = lane(fields[c][0][i], l);
              change(hanging, values);
              for (unsigned int i = 0; i < n; ++i)
                set_lane(fields[c][0][i], l, values[i]);
            }
    }

    void
    resolve(Samples<dim, Real> *fields, const unsigned int count) const
    {
      for_hanging_cells(fields,
                        count,
                        [](const HangingNodes &hanging, double *values) {
                          hanging.resolve(values);
                        });
    }

    static Tensor<2, dim, Real>
    invert(const Tensor<2, dim, Real> &A,
           Real                       &determinant,
           Real                       &inverse_determinant)
    {
      const auto cof      = Deformation<dim, Real>::cofactor_of(A);
      determinant         = A[0] * cof[0];
      inverse_determinant = 1. / determinant;
      return transpose(cof) * inverse_determinant;
    }

    const Level<dim>    &level;
    Tensor<2, dim, Real> center_inverse;
    unsigned int         n_cells     = 0;
    bool                 has_hanging = false;

    /// The cell's share of its coarse cell.
    Real share;

    unsigned int cells[n_lanes<Real>];
    unsigned int offsets[n_lanes<Real>][n + 1];
  };
} // namespace monofsi
