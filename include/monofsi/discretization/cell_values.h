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
    static constexpr unsigned int n = n_nodes<dim>;

    /// All components at the Gauss points, in the unit cell's terms: either a
    /// state, or the factors of the test functions.
    using Fields = Samples<dim, Real>[n_components<dim>];

    explicit CellValues(const Level<dim> &level)
      : level(level)
    {}

    /// Moves to @p count cells of one material.
    void
    reinit(const unsigned int *list, const unsigned int count)
    {
      n_cells = count;
      Samples<dim, Real> X[dim];
      for (unsigned int l = 0; l < n_lanes<Real>; ++l)
        {
          cells[l]         = list[std::min(l, count - 1)];
          const auto &cell = level.cells[cells[l]];
          for (unsigned int i = 0; i < n; ++i)
            {
              offsets[l][i] = level.offsets[cell.nodes[i]];
              for (unsigned int k = 0; k < dim; ++k)
                set_lane(X[k][0][i], l, level.positions[cell.nodes[i]][k]);
            }
          offsets[l][n] = cell.pressure;
        }

      for (unsigned int k = 0; k < dim; ++k)
        interpolate<dim>(X[k]);
      for (unsigned int q = 0; q < n; ++q)
        {
          Tensor<2, dim, Real> jacobian;
          for (unsigned int k = 0; k < dim; ++k)
            for (unsigned int b = 0; b < dim; ++b)
              jacobian[k][b] = X[k][b + 1][q];
          const auto cof = Deformation<dim, Real>::cofactor_of(jacobian);
          det[q]         = jacobian[0] * cof[0];
          inverse_det[q] = 1. / det[q];
          inverse[q]     = transpose(cof) * inverse_det[q];
        }

      // The functions of PressureShapes. The middle Gauss point is the centre.
      for (unsigned int q = 0; q < n; ++q)
        {
          Tensor<1, dim, Real> from_center;
          for (unsigned int k = 0; k < dim; ++k)
            from_center[k] = X[k][0][q] - X[k][0][n / 2];
          pressure_shapes[q][0] = 1.;
          for (unsigned int k = 0; k < dim; ++k)
            pressure_shapes[q][k + 1] =
              level.pressure_space == PressureSpace::physical ?
                pressure_slope * (inverse[n / 2][k] * from_center) :
                Real(linear_pressure(line::gauss_points[digit(q, k)]));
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
        [&](const unsigned int offset) { return vector.begin()[offset]; },
        fields);
    }

    /// The same for the unknowns `entry(offset)`.
    template <typename Entry>
    void
    sample_entries(const Entry &entry, Fields &fields) const
    {
      Real p[dim + 1];
      for (unsigned int l = 0; l < n_lanes<Real>; ++l)
        {
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int c = 0; c < 2 * dim; ++c)
              set_lane(fields[c][0][i], l, entry(offsets[l][i] + c));
          for (unsigned int m = 0; m <= dim; ++m)
            set_lane(p[m], l, entry(offsets[l][n] + m));
        }

      for (unsigned int c = 0; c < 2 * dim; ++c)
        interpolate<dim>(fields[c]);
      for (unsigned int q = 0; q < n; ++q)
        {
          fields[2 * dim][0][q] = p[0];
          for (unsigned int m = 1; m <= dim; ++m)
            {
              fields[2 * dim][0][q] += pressure_shapes[q][m] * p[m];
              fields[2 * dim][m][q] = pressure_slope * p[m];
            }
        }
    }

    /// Tests @p fields with all shape functions. Calls `add(lane, node, offset,
    /// value)` with each result, where the pressures count as node n.
    template <typename Add>
    void
    test(Fields &fields, const Add &add) const
    {
      for (unsigned int c = 0; c < 2 * dim; ++c)
        integrate<dim>(fields[c]);
      Real p[dim + 1] = {};
      for (unsigned int q = 0; q < n; ++q)
        for (unsigned int m = 0; m <= dim; ++m)
          p[m] += pressure_shapes[q][m] * fields[2 * dim][0][q];

      for (unsigned int l = 0; l < n_cells; ++l)
        {
          for (unsigned int i = 0; i < n; ++i)
            for (unsigned int c = 0; c < 2 * dim; ++c)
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

      const auto gradient = [&](const unsigned int c, const unsigned int at) {
        Tensor<1, dim, Number> unit;
        for (unsigned int b = 0; b < dim; ++b)
          unit[b] = in(c, b + 1);
        return unit * inverse[at];
      };

      PointState<dim, Number> y;
      for (unsigned int k = 0; k < dim; ++k)
        {
          y.d[k]      = in(k, 0);
          y.u[k]      = in(dim + k, 0);
          y.grad_d[k] = gradient(k, q);
          y.grad_u[k] = gradient(dim + k, q);
        }
      y.p = in(2 * dim, 0);
      y.grad_p =
        gradient(2 * dim,
                 level.pressure_space == PressureSpace::physical ? n / 2 : q);
      return y;
    }

    PointState<dim, Real>
    state(const unsigned int q, const Fields &fields) const
    {
      return state(q, [&](unsigned int c, unsigned int b) {
        return fields[c][b][q];
      });
    }

    /// The reverse: calls `out(c, b, factor)` with the weighted factors of the
    /// test functions, for all but the gradient of the pressure's.
    template <typename Number, typename Output>
    void
    submit(const unsigned int            q,
           const PointFlux<dim, Number> &flux,
           const Output                 &out) const
    {
      const Real                 JxW      = det[q] * gauss_weights<dim>[q];
      const Tensor<2, dim, Real> weighted = inverse[q] * JxW;
      for (unsigned int k = 0; k < dim; ++k)
        {
          out(k, 0, Number(0.));
          out(dim + k, 0, Number(flux.force[k] * JxW));
          for (unsigned int b = 0; b < dim; ++b)
            {
              out(k, b + 1, flux.mesh_stress[k] * weighted[b]);
              out(dim + k, b + 1, flux.stress[k] * weighted[b]);
            }
        }
      out(2 * dim, 0, Number(flux.volume * JxW));
    }

    /// @p past is null in a steady state, and @p turn unless it is to count.
    PointData<dim, Real>
    data(const unsigned int     q,
         const VolumeData<dim> &volume_data,
         const Fields          *past,
         const Fields          *turn) const
    {
      PointData<dim, Real> data;
      if (past != nullptr)
        data.past = state(q, *past);
      if (turn != nullptr)
        data.turn = state(q, *turn).grad_d;
      data.inverse_jacobian = inverse[q];

      // One over the volume of a coarse cell: small cells, which lie where
      // the solution is hard, move almost rigidly.
      for (unsigned int l = 0; l < n_lanes<Real>; ++l)
        set_lane(data.mesh_stiffness, l, volume_data.stiffening(cells[l], q));
      data.mesh_stiffness *=
        inverse_det[q] * (1. / (1ULL << dim * level.index));

      if (material().is_solid())
        for (unsigned int l = 0; l < n_lanes<Real>; ++l)
          data.fibers[l] = &volume_data.fibers(cells[l], q);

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

    /// Of the map from the unit cell, at each Gauss point.
    Tensor<2, dim, Real> inverse[n];
    Real                 det[n], inverse_det[n];

    /// Entry (q, m): pressure shape function m at Gauss point q.
    Real pressure_shapes[n][dim + 1];

  private:
    const Level<dim> &level;
    unsigned int      n_cells = 0;
    unsigned int      cells[n_lanes<Real>];
    unsigned int      offsets[n_lanes<Real>][n + 1];
  };
} // namespace monofsi
