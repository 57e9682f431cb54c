#pragma once

#include <monofsi/discretization/cell_inputs.h>
#include <monofsi/discretization/cell_terms.h>
#include <monofsi/physics/fluid_equations.h>
#include <monofsi/physics/solid_equations.h>

#include <numeric>

namespace monofsi
{
  /// The work on one batch of cells. With Number = Pack it integrates the
  /// residual, and with a dual number that residual's derivative.
  template <int dim, typename Number>
  class CellKernel
  {
  public:
    static constexpr unsigned int n          = max_nodes<dim>;
    static constexpr bool         derivative = !std::is_same_v<Number, Pack>;

    CellKernel(const Level<dim>      &level,
               const Iterate         &iterate,
               const VolumeData<dim> &volume_data)
      : element(level.element)
      , iterate(iterate)
      , inputs(level, iterate, volume_data, derivative)
    {}

    /// Moves to cells of one material.
    void
    reinit(const unsigned int *cells, const unsigned int count)
    {
      inputs.reinit(cells, count);
    }

    /// Sets the direction of the derivative to `entry(lane, offset)`.
    template <typename Entry>
    void
    set_direction(const Entry &entry)
    {
      values.sample_entries(entry, work);
    }

    /// Hands the results to @p add, as CellValues::test() does.
    template <typename Add>
    void
    integrate(const Add &add)
    {
      if (is_stabilized())
        find_viscous_force();
      all_points();
      values.test(work, add);
    }

    /// The transpose of the derivative: adds to @p result the gradient of the
    /// integrals, each times the weight `entry(lane, offset)`. It
    /// differentiates by one input at a time, at all points at once.
    template <typename Entry>
    void
    add_transposed(const Entry &entry, Vector &result)
    {
      Fields weights, gradient = {};
      values.sample_entries(entry, weights);
      const auto weighted_flux = [&](const unsigned int q) {
        Pack sum = weights[pressure_component<dim>][0][q] *
                   work[pressure_component<dim>][0][q];
        for (unsigned int c = 0; c < n_node_unknowns<dim>; ++c)
          for (unsigned int b = 0; b <= dim; ++b)
            sum += weights[c][b][q] * work[c][b][q];
        return sum;
      };

      if (is_stabilized())
        add_transposed_viscous_force(weighted_flux, gradient);
      for_each_input([&](const unsigned int c, const unsigned int b) {
        all_points();
        for (unsigned int q = 0; q < values.n_points; ++q)
          gradient[c][b][q] += weighted_flux(q);
      });
      values.test(
        gradient,
        [&](unsigned, unsigned, unsigned offset, double value) {
          result.begin()[offset] += value;
        },
        true);
    }

    void
    add_integrals(Vector &result)
    {
      integrate([&](unsigned, unsigned, unsigned offset, double value) {
        result.begin()[offset] += value;
      });
    }

    [[gnu::flatten]] void
    note_worst(const unsigned int *cells,
               const unsigned int  count,
               WorstCell          &worst) const
    {
      // The unloaded shape lies the other way, and has no fluid.
      if (iterate.step.unloads && !values.material().is_solid())
        return;
      for (unsigned int q = 0; q < values.n_points; ++q)
        {
          Tensor<2, dim, Pack> grad_d = values.state(q, inputs.now).grad_d;
          if (iterate.step.unloads)
            grad_d = -effective_inflation(grad_d, iterate.unloading);
          const Pack J = Deformation(grad_d).J;
          for (unsigned int l = 0; l < count; ++l)
            if (!(lane(J, l) >= worst.jacobian))
              worst = {std::isnan(lane(J, l)) ? -1 : lane(J, l), cells[l]};
        }
    }

  private:
    using Fields = typename CellValues<dim, Pack>::Fields;

    /// A value and its derivative go through a linear map separately.
    static constexpr unsigned int n_parts = derivative ? 2 : 1;

    /// Entry [i][b][q]: the stress in direction i across axis b of the unit
    /// cell.
    using UnitStress = Pack[dim][dim][n];

    bool
    is_stabilized() const
    {
      return iterate.stabilized && !values.material().is_solid();
    }

    void
    all_points()
    {
      if (values.material().is_solid())
        solid_points();
      else if (iterate.stabilized)
        fluid_points<true>();
      else
        fluid_points<false>();
    }

    void
    clear_direction()
    {
      for (auto &field : work)
        for (auto &entries : field)
          std::fill_n(entries, n, 0.);
    }

    /// Calls `visit(c, b)` with the direction set to one in entry [c][b].
    template <typename Visitor>
    void
    for_each_input(const Visitor &visit)
    {
      for (unsigned int c = 0; c < n_components<dim>; ++c)
        for (unsigned int b = 0; b <= dim; ++b)
          {
            clear_direction();
            std::fill_n(work[c][b], n, 1.);
            visit(c, b);
          }
    }

    PointState<dim, Number>
    state(const unsigned int q) const
    {
      return values.state(q, [&](unsigned int c, unsigned int b) {
        Number y(inputs.now[c][b][q]);
        if constexpr (derivative)
          y.fastAccessDx(0) = work[c][b][q];
        return y;
      });
    }

    void
    submit(const unsigned int q, const PointFlux<dim, Number> &flux)
    {
      values.submit(q, flux, [&](unsigned c, unsigned b, const Number &f) {
        if constexpr (derivative)
          work[c][b][q] = f.fastAccessDx(0);
        else
          work[c][b][q] = f;
      });
    }

    [[gnu::flatten, gnu::noinline]] void
    solid_points()
    {
      for (unsigned int q = 0; q < values.n_points; ++q)
        submit(q,
               solid_flux(
                 values.material(), iterate.step, state(q), inputs.data(q)));
    }

    template <bool stabilized>
    [[gnu::flatten, gnu::noinline]] void
    fluid_points()
    {
      for (unsigned int q = 0; q < values.n_points; ++q)
        {
          const auto           y     = state(q);
          const auto           known = inputs.data(q);
          const FluidEquations fluid(values.material(), iterate.step, y, known);
          auto                 flux = fluid.flux();
          if constexpr (stabilized)
            fluid.stabilize(viscous_force[q], flux);
          submit(q, flux);
        }
    }

    [[gnu::flatten, gnu::noinline]] void
    find_viscous_stress(UnitStress *unit_stress) const
    {
      for (unsigned int q = 0; q < values.n_points; ++q)
        {
          const auto y     = state(q);
          const auto known = inputs.data(q);
          const auto stress =
            FluidEquations(values.material(), iterate.step, y, known)
              .viscous_stress();
          for (unsigned int i = 0; i < dim; ++i)
            for (unsigned int b = 0; b < dim; ++b)
              {
                Number entry =
                  (stress[i] * values.inverse[q][b]) * values.det[q];
                for (unsigned int k = 0; k < n_parts; ++k)
                  unit_stress[k][i][b][q] = part(entry, k);
              }
        }
    }

    /// The stabilisation needs the divergence of the viscous stress. We take
    /// that of the polynomial through the stress at the quadrature points. By
    /// Piola's identity this can be done in the unit cell.
    void
    find_viscous_force()
    {
      UnitStress unit_stress[n_parts];
      find_viscous_stress(unit_stress);
      for (unsigned int k = 0; k < n_parts; ++k)
        for (unsigned int i = 0; i < dim; ++i)
          {
            Pack divergence[n] = {};
            for (unsigned int b = 0; b < dim; ++b)
              element.add_slopes(b, unit_stress[k][i][b], divergence);
            for (unsigned int q = 0; q < values.n_points; ++q)
              part(viscous_force[q][i], k) =
                divergence[q] * values.inverse_det[q];
          }
    }

    /// The part of add_transposed() that goes through the viscous force. It
    /// leaves that force without a derivative.
    template <typename Flux>
    void
    add_transposed_viscous_force(const Flux &weighted_flux, Fields &gradient)
    {
      clear_direction();
      find_viscous_force();

      UnitStress by_stress = {};
      for (unsigned int i = 0; i < dim; ++i)
        {
          clear_direction();
          for (auto &force : viscous_force)
            part(force[i], 1) = 1.;
          all_points();
          for (auto &force : viscous_force)
            part(force[i], 1) = 0.;

          Pack by_divergence[n];
          for (unsigned int q = 0; q < values.n_points; ++q)
            by_divergence[q] = weighted_flux(q) * values.inverse_det[q];
          for (unsigned int b = 0; b < dim; ++b)
            for (unsigned int q = 0; q < values.n_points; ++q)
              {
                Pack stress[n] = {}, slopes[n] = {};
                stress[q] = 1.;
                element.add_slopes(b, stress, slopes);
                by_stress[i][b][q] = std::inner_product(
                  slopes, slopes + values.n_points, by_divergence, Pack(0.));
              }
        }

      for_each_input([&](const unsigned int c, const unsigned int a) {
        UnitStress stress[n_parts];
        find_viscous_stress(stress);
        for (unsigned int i = 0; i < dim; ++i)
          for (unsigned int b = 0; b < dim; ++b)
            for (unsigned int q = 0; q < values.n_points; ++q)
              gradient[c][a][q] += by_stress[i][b][q] * stress[1][i][b][q];
      });
    }

    /// A number's value, or with @p k = 1 its derivative.
    static Pack &
    part(Number &x, [[maybe_unused]] const unsigned int k)
    {
      if constexpr (derivative)
        return k == 0 ? x.val() : x.fastAccessDx(0);
      else
        return x;
    }

    const Element<dim>          &element;
    const Iterate               &iterate;
    CellInputs<dim, Pack>        inputs;
    const CellValues<dim, Pack> &values = inputs.values;

    /// It first holds the direction of the derivative. Each point's result
    /// then overwrites that point's entries.
    Fields                 work;
    Tensor<1, dim, Number> viscous_force[n];
  };

  /// Calls `visit(first, count)` for runs of @p cells that have one material
  /// and fit into a Pack.
  template <int dim, typename Visitor>
  void
  for_each_batch(const Level<dim>                &level,
                 const std::vector<unsigned int> &cells,
                 const Visitor                   &visit)
  {
    for (unsigned int first = 0, count = 0; first < cells.size();
         first += count)
      {
        const Material *material = level.cells[cells[first]].material;
        for (count = 1; count < Pack::size && first + count < cells.size() &&
                        level.cells[cells[first + count]].material == material;)
          ++count;
        visit(first, count);
      }
  }
} // namespace monofsi
