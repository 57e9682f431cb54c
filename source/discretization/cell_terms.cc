#include <monofsi/discretization/cell_inputs.h>
#include <monofsi/discretization/cell_terms.h>
#include <monofsi/physics/fluid_equations.h>
#include <monofsi/physics/solid_equations.h>

#include <numeric>

namespace monofsi
{
  namespace
  {
    /// The work on one batch of cells. With Number = Pack it integrates the
    /// residual, and with a dual number that residual's derivative.
    template <int dim, typename Number>
    class Kernel
    {
    public:
      static constexpr unsigned int n          = max_nodes<dim>;
      static constexpr bool         derivative = !std::is_same_v<Number, Pack>;

      Kernel(const Level<dim>      &level,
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

      /// Sets the direction of the derivative to `entry(offset)`.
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
        if (values.material().is_solid())
          solid_points();
        else if (iterate.stabilized)
          {
            find_viscous_force();
            fluid_points<true>();
          }
        else
          fluid_points<false>();
        values.test(work, add);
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
            const FluidEquations fluid(
              values.material(), iterate.step, y, known);
            auto flux = fluid.flux();
            if constexpr (stabilized)
              fluid.stabilize(viscous_force[q], flux);
            submit(q, flux);
          }
      }

      /// The stabilisation needs the divergence of the viscous stress. We take
      /// that of the polynomial through the stress at the quadrature points. By
      /// Piola's identity this can be done in the unit cell.
      [[gnu::flatten, gnu::noinline]] void
      find_viscous_force()
      {
        // The divergence is linear, so a value and its derivative are two parts
        // that go through it separately.
        constexpr unsigned int n_parts = derivative ? 2 : 1;
        Pack                   unit_stress[n_parts][dim][dim][n];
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
      typename CellValues<dim, Pack>::Fields work;
      Tensor<1, dim, Number>                 viscous_force[n];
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
          for (count = 1;
               count < Pack::size && first + count < cells.size() &&
               level.cells[cells[first + count]].material == material;)
            ++count;
          visit(first, count);
        }
    }
  } // namespace

  template <int dim>
  CellTerms<dim>::CellTerms(const Level<dim>      &level,
                            const Iterate         &iterate,
                            const VolumeData<dim> &volume_data)
    : level(level)
    , iterate(iterate)
    , volume_data(volume_data)
    , owned_cells(level.n_owned_cells)
  {
    std::iota(owned_cells.begin(), owned_cells.end(), 0);

    // A batch holds cells of one material, and should be full.
    std::stable_sort(owned_cells.begin(),
                     owned_cells.end(),
                     [&](unsigned int a, unsigned int b) {
                       return level.cells[a].material < level.cells[b].material;
                     });
  }

  template <int dim>
  WorstCell
  CellTerms<dim>::add_residual(Vector &residual) const
  {
    Kernel<dim, Pack> kernel(level, iterate, volume_data);
    WorstCell         worst;
    for_each_batch(level, owned_cells, [&](unsigned first, unsigned count) {
      kernel.reinit(&owned_cells[first], count);
      kernel.add_integrals(residual);
      kernel.note_worst(&owned_cells[first], count, worst);
    });
    return worst;
  }

  template <int dim>
  std::vector<typename CellTerms<dim>::NodalForces>
  CellTerms<dim>::nodal_forces(const std::vector<unsigned int> &cells) const
  {
    Kernel<dim, Pack>        kernel(level, iterate, volume_data);
    std::vector<NodalForces> forces(cells.size());
    for_each_batch(level, cells, [&](unsigned first, unsigned count) {
      kernel.reinit(&cells[first], count);
      kernel.integrate(
        [&](unsigned l, unsigned i, unsigned offset, double value) {
          if (i == max_nodes<dim>)
            return;
          const unsigned int momentum = velocity_of<dim>(
            level.offsets[level.cells[cells[first + l]].nodes[i]]);
          if (offset >= momentum)
            forces[first + l][i][offset - momentum] = value;
        });
    });
    return forces;
  }

  template <int dim>
  void
  CellTerms<dim>::add_derivative(Vector &result, const Vector &direction) const
  {
    Kernel<dim, DualPack> kernel(level, iterate, volume_data);
    for_each_batch(level, owned_cells, [&](unsigned first, unsigned count) {
      kernel.reinit(&owned_cells[first], count);
      kernel.set_direction(
        [&](unsigned int i) { return direction.begin()[i]; });
      kernel.add_integrals(result);
    });
  }

  template <int dim>
  void
  CellTerms<dim>::exact_matrix(const unsigned int c,
                               CellMatrix<dim>   &matrix) const
  {
    constexpr unsigned int n            = max_nodes<dim>;
    const auto            &cell         = level.cells[c];
    const auto             first_offset = [&](const unsigned int i) {
      return i < n ? level.offsets[cell.nodes[i]] : cell.pressure;
    };
    const auto n_unknowns = [&](const unsigned int i) {
      return i == n                ? n_cell_unknowns<dim> :
             i < cell.nodes.size() ? n_node_unknowns<dim> :
                                     0;
    };

    Kernel<dim, DualPack> kernel(level, iterate, volume_data);
    kernel.reinit(&c, 1);
    matrix = {};
    for (unsigned int j = 0; j <= n; ++j)
      for (unsigned int b = 0; b < n_unknowns(j); ++b)
        {
          kernel.set_direction([&](unsigned int offset) {
            return offset == first_offset(j) + b ? 1. : 0.;
          });
          kernel.integrate(
            [&](unsigned, unsigned i, unsigned offset, double value) {
              const bool folded =
                cell.material->is_solid() && j < n && is_velocity<dim>(b);
              matrix.add(i,
                         offset - first_offset(i),
                         j,
                         folded ? displacement_of<dim>(b) : b,
                         folded ? iterate.step.velocity_factor() * value :
                                  value);
            });
        }
  }

  template class CellTerms<2>;
  template class CellTerms<3>;
} // namespace monofsi
