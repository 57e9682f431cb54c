#pragma once

#include <monofsi/discretization/cell_values.h>

namespace monofsi
{
  /// All that the equations read at the quadrature points of one cell, or of
  /// one cell in each lane: the iterate, and what is known before the solve.
  template <int dim, typename Real>
  class CellInputs
  {
  public:
    using Fields = typename CellValues<dim, Real>::Fields;

    /// Iterate::turn counts only if this is @p for_jacobian.
    CellInputs(const Level<dim>      &level,
               const Iterate         &iterate,
               const VolumeData<dim> &volume_data,
               const bool             for_jacobian)
      : values(level)
      , iterate(iterate)
      , volume_data(volume_data)
      , for_jacobian(for_jacobian)
    {}

    /// Moves to @p count cells of one material.
    void
    reinit(const unsigned int *cells, const unsigned int count)
    {
      values.reinit(cells, count);
      values.sample(iterate.now, now);

      const Material &material = values.material();
      const bool      solid    = material.is_solid() && !iterate.step.unloads;
      past.sample_if(!iterate.step.steady(), values, iterate.past.fields);
      turn.sample_if(solid && for_jacobian, values, iterate.turn);
      inflation.sample_if(solid, values, iterate.inflation);
      spread.sample_if(material.solid_viscosity > 0,
                       values,
                       iterate.past.spread);
    }

    PointData<dim, Real>
    data(const unsigned int q) const
    {
      PointData<dim, Real> data = values.data(q, volume_data);
      if (past.is_sampled)
        data.past = values.state(q, past.fields);
      if (turn.is_sampled)
        data.turn = values.state(q, turn.fields).grad_d;
      if (inflation.is_sampled)
        data.inflation = values.state(q, inflation.fields).grad_d;
      if (spread.is_sampled)
        data.spread = values.state(q, spread.fields).grad_d;
      data.unloading = iterate.unloading;
      return data;
    }

    CellValues<dim, Real> values;
    Fields                now;

  private:
    struct Optional
    {
      void
      sample_if(const bool                   counts,
                const CellValues<dim, Real> &values,
                const Vector                &vector)
      {
        is_sampled = counts && vector.size() > 0;
        if (is_sampled)
          values.sample(vector, fields);
      }

      bool   is_sampled = false;
      Fields fields;
    };

    const Iterate         &iterate;
    const VolumeData<dim> &volume_data;
    const bool             for_jacobian;
    Optional               past, turn, inflation, spread;
  };
} // namespace monofsi
