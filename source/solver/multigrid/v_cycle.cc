#include <monofsi/base/log.h>
#include <monofsi/base/timer.h>
#include <monofsi/solver/direct_solver.h>
#include <monofsi/solver/multigrid/cycle.h>
#include <monofsi/solver/multigrid/galerkin.h>
#include <monofsi/solver/multigrid/smoother.h>
#include <monofsi/solver/multigrid/vertex_solver.h>
#include <monofsi/solver/preconditioner.h>

namespace monofsi
{
  namespace
  {
    /// For a flow that is hard to solve for, MUMPS takes levels of so many
    /// times the usual size.
    constexpr unsigned int troubled_coarse_factor = 4;

    /// In a long time step, the fluid crosses more than so many cells.
    constexpr double long_step = 8;

    /// What a level above the coarsest needs.
    template <int dim, typename Number>
    struct SmoothedLevel
    {
      SmoothedLevel(const Discretization<dim> &discretization,
                    const unsigned int         level,
                    const MultigridSettings   &settings,
                    const ThinCells           &thin_cells,
                    const ThinCells::Treatment treatment,
                    const Region              &region)
        : treatment(treatment)
        , matrix(discretization[level], region)
        , smoother(matrix,
                   settings,
                   treatment == ThinCells::Treatment::none ? nullptr :
                                                             &thin_cells,
                   treatment == ThinCells::Treatment::joint)
      {}

      const ThinCells::Treatment treatment;
      LevelMatrix<dim, Number>   matrix;
      PatchSmoother<dim, Number> smoother;
    };

    template <int dim, typename Number>
    class VCycle : public Preconditioner
    {
    public:
      VCycle(Discretization<dim>     &discretization,
             const MultigridSettings &settings)
        : discretization(discretization)
        , chosen(settings)
        , settings(settings)
        , thin_cells(std::in_place, discretization.finest().level.domain)
        , levels(discretization.n_levels())
      {}

      // [v-cycle]
      void
      rebuild(const unsigned int level) override
      {
        const Timer timer("assembly");
        choose_levels(level);
        if (settings.galerkin)
          assemble_galerkin();
        else
          assemble_on_each_level();

        if (coarsest)
          coarsest->factors.factorize();
        else
          vertices->factorize();
        for (unsigned int l = first_smoothed(); l <= top; ++l)
          levels[l]->smoother.factorize();
        cycle.emplace(parts(), bottom, top);
      }
      // [v-cycle]

      void
      vmult(Vector &update, const Vector &residual) override
      {
        cycle->vmult(update, residual);
      }

      void
      Tvmult(Vector &weights, const Vector &gradient) override
      {
        Cycle(transposed_parts(), bottom, top).vmult(weights, gradient);
      }

      double
      rebuild_cost() const override
      {
        return (dim == 2 ? 18. :
                vertices ? 56. :
                           40.) /
               (settings.pre_smoothing + settings.post_smoothing);
      }

      std::size_t
      memory_consumption() const override
      {
        std::size_t bytes = coarsest ? coarsest->memory_consumption() :
                                       vertices->memory_consumption();
        for (const auto &level : levels)
          if (level)
            bytes += level->matrix.memory_consumption() +
                     level->smoother.memory_consumption();
        return bytes;
      }

      bool
      is_exact() const override
      {
        return top == bottom && !vertices;
      }

      bool
      has_rough_form() const override
      {
        return vertices && top == 0;
      }

      void
      vmult_roughly(Vector &update, const Vector &residual) override
      {
        update = 0;
        vertices->correct(update, residual);
      }

      void
      expect_trouble() override
      {
        // Trouble on a level that no cycle will use is of no consequence.
        if (settings.adapt && !may_be_bottom(top + 1))
          settings.coarse_unknowns =
            troubled_coarse_factor * chosen.coarse_unknowns;
      }

      bool
      may_strengthen() const override
      {
        return settings.adapt && !is_exact() &&
               (n_strengthenings == 0 || may_widen() ||
                fits(dim == 2 ? 4e5 : 6e4));
      }

      void
      strengthen() override
      {
        std::string remedy;
        if (n_strengthenings == 0)
          {
            // More cells count as thin now, if the joint solve can afford them.
            const Domain &domain = discretization.finest().level.domain;
            if (ThinCells(domain, true)
                  .treatment(discretization.finest().level.subdivision,
                             0,
                             settings) == ThinCells::Treatment::joint)
              {
                thin_cells.emplace(domain, true);
                patches_are_stale = true;
              }
            settings.may_favor_flow = false;
            settings.damping *= 0.75;
            settings.pre_smoothing  = 2 * chosen.pre_smoothing;
            settings.post_smoothing = 2 * chosen.post_smoothing;
            remedy                  = "twice the sweeps, and more damping";
          }
        else if (may_widen())
          {
            settings.fluid_patch_width *= 2;
            settings.solid_patch_width *= dim == 2 ? 2 : 1;
            patches_are_stale = true;
            remedy            = "wider patches";
          }
        else
          {
            direct_up_to = top;
            remedy       = "MUMPS on this level";
          }
        ++n_strengthenings;
        hard_rate = discretization[top].iterate().step.rate;
        logging::line("Multigrid is slow here. Going on with " + remedy + ".");
      }

    private:
      CycleParts
      parts()
      {
        CycleParts parts;
        parts.multiply = [this](unsigned int l, Vector &y, const Vector &x) {
          // Without sweeps before the correction, x is still zero.
          if (settings.pre_smoothing == 0)
            {
              y = 0;
              return;
            }

          const Timer timer("level_residuals");
          import_ghosts(x);
          levels[l]->matrix.residual(x, nullptr, y);
          y.zero_out_ghost_values();
          y *= -1;
          discretization[l].constraints.remove_rows(y);
        };
        parts.pre_smooth = [this](unsigned int l, Vector &x, const Vector &b) {
          levels[l]->smoother.smooth(x, b, settings.pre_smoothing);
        };
        parts.post_smooth = [this](unsigned int l, Vector &x, const Vector &b) {
          levels[l]->smoother.smooth(x, b, settings.post_smoothing);
        };
        parts.solve = [this](unsigned int, Vector &x, const Vector &b) {
          if (coarsest)
            coarsest->solve(x, b);
          else
            cycle_on_first_level(x, b);
        };
        parts.prolongate =
          [this](unsigned int l, Vector &fine, const Vector &coarse) {
            discretization.prolongate(l, fine, coarse);
          };
        parts.restrict_and_add =
          [this](unsigned int l, Vector &coarse, const Vector &fine) {
            discretization.restrict_residual(l, coarse, fine);
          };
        parts.reset = [this](unsigned int l, Vector &x) {
          x.reinit(discretization[l].level.partitioner);
        };
        return parts;
      }

      /// The same steps transposed, so that the first becomes the last.
      CycleParts
      transposed_parts()
      {
        CycleParts result = parts();
        result.multiply   = [this](unsigned int l, Vector &y, const Vector &z) {
          const Timer timer("level_residuals");
          levels[l]->matrix.transposed_residual(z, nullptr, y);
          y *= -1;
        };
        result.pre_smooth = [this](unsigned int l, Vector &z, const Vector &b) {
          levels[l]->smoother.smooth_transposed(z, b, settings.post_smoothing);
        };
        result.post_smooth =
          [this](unsigned int l, Vector &z, const Vector &b) {
            levels[l]->smoother.smooth_transposed(z, b, settings.pre_smoothing);
          };
        result.solve = [this](unsigned int, Vector &z, const Vector &b) {
          if (coarsest)
            return coarsest->solve_transposed(z, b);
          z = 0;
          levels[0]->smoother.smooth_transposed(z, b, settings.post_smoothing);
          work.reinit(z, true);
          levels[0]->matrix.transposed_residual(z, &b, work);
          vertices->correct_transposed(z, work);
          levels[0]->smoother.smooth_transposed(z, b, settings.pre_smoothing);
        };
        result.restrict_and_add =
          [this](unsigned int l, Vector &coarse, const Vector &fine) {
            const Timer timer("transfer");
            discretization.transfer(l).restrict_and_add(coarse, fine);
          };
        return result;
      }

      /// The file's own mesh is smoothed too if the vertex level lies below it.
      unsigned int
      first_smoothed() const
      {
        return coarsest ? bottom + 1 : 0;
      }

      void
      cycle_on_first_level(Vector &x, const Vector &b)
      {
        const SmoothedLevel<dim, Number> &level = *levels[0];
        x                                       = 0;
        level.smoother.smooth(x, b, settings.pre_smoothing);
        {
          const Timer timer("level_residuals");
          work.reinit(x, true);
          level.matrix.residual(x, &b, work);
        }
        vertices->correct(x, work);
        level.smoother.smooth(x, b, settings.post_smoothing);
        x.zero_out_ghost_values();
      }

      bool
      may_widen() const
      {
        return n_strengthenings == 1 && fits(dim == 2 ? 4e6 : 5e5);
      }

      /// Whether the top level has at most so many unknowns.
      bool
      fits(const double n_unknowns) const
      {
        return discretization[top].level.partitioner->size() <= n_unknowns;
      }

      /// A level of a few cells cannot represent the flow, and a slightly finer
      /// one is no burden to MUMPS.
      bool
      may_be_bottom(const unsigned int level) const
      {
        return level + 1 < discretization.n_levels() &&
               discretization[level].level.partitioner->size() <=
                 settings.coarse_unknowns;
      }

      /// In a 2D time step, two sweeps after the coarse correction do as well
      /// as one on each side of it. They need no residual between them, and one
      /// sweep less of the mesh motion.
      void
      choose_sweeps()
      {
        const bool both_after = dim == 2 && chosen.adapt && !chosen.additive &&
                                chosen.pre_smoothing == 1 &&
                                chosen.post_smoothing == 1 &&
                                !discretization[top].iterate().step.steady();
        settings.pre_smoothing  = both_after ? 0 : chosen.pre_smoothing;
        settings.post_smoothing = both_after ? 2 : chosen.post_smoothing;
        settings.may_favor_flow = dim == 3;
      }

      void
      choose_levels(const unsigned int new_top)
      {
        top = new_top;

        // Very short time steps, as at a start or after a failure, may have
        // needed a stronger cycle. Once the steps are long again, the user's
        // settings return.
        if (discretization[top].iterate().step.rate < hard_rate / 2.5)
          {
            patches_are_stale = true;
            settings          = chosen;
            thin_cells.emplace(discretization.finest().level.domain);
            hard_rate = n_strengthenings = 0;
            direct_up_to.reset();
          }

        if (n_strengthenings == 0)
          choose_sweeps();

        const unsigned int old_bottom =
          std::exchange(bottom, std::min(direct_up_to.value_or(0), top));
        while (bottom < top && may_be_bottom(bottom + 1))
          ++bottom;

        const bool goes_below = bottom == 0 && !direct_up_to &&
                                settings.uses_vertex_level(
                                  discretization[0].level.partitioner->size());
        if (bottom != old_bottom || goes_below)
          coarsest.reset();
        if (!goes_below)
          vertices.reset();

        // The step tells the coarse solver which pressures to hold.
        if (bottom < top)
          discretization[bottom].set_step(
            discretization[top].iterate().step,
            discretization[bottom].state_at_rest());
        if (!coarsest && !goes_below)
          coarsest =
            std::make_unique<DirectSolver<dim>>(discretization[bottom]);
        if (std::exchange(patches_are_stale, false))
          {
            vertices.reset();
            for (auto &level : levels)
              level.reset();
          }

        // After a slow solve, a wall's inertia is no longer trusted.
        const double rate =
          n_strengthenings > 0 ? 0 : discretization[top].iterate().step.rate;
        for (unsigned int l = first_smoothed(); l <= top; ++l)
          {
            const Level<dim> &level = discretization[l].level;
            const auto        treatment =
              thin_cells->treatment(level.subdivision, rate, settings);

            // The top level has the true equations, so it is smoothed
            // everywhere.
            const Region region =
              l > 0 && l < top && treatment == ThinCells::Treatment::none ?
                Region(level, discretization.transfer(l)) :
                Region();
            if (levels[l] && levels[l]->treatment == treatment &&
                levels[l]->matrix.region.is_whole() == region.is_whole())
              continue;
            if (l == 0)
              vertices.reset();
            levels[l].reset();
            levels[l] = std::make_unique<SmoothedLevel<dim, Number>>(
              discretization, l, settings, *thin_cells, treatment, region);
          }

        if (!goes_below)
          return;
        if (const bool edges = solids_need_edges(
              discretization[0].level.domain,
              rate / discretization[top].iterate().step.theta);
            !vertices || vertices->with_solid_edges != edges)
          {
            vertices.reset();
            vertices =
              std::make_unique<VertexSolver<dim, Number>>(levels[0]->matrix,
                                                          edges);
          }
      }

      void
      assemble_galerkin()
      {
        const Step &step = discretization[top].iterate().step;
        coarsest->matrix.reset(step);
        for (unsigned int l = bottom + 1; l <= top; ++l)
          levels[l]->matrix.reset(step);
        galerkin_cell_matrices<dim>(
          discretization,
          top,
          [&](unsigned l, unsigned cell, const auto &matrix) {
            if (l == bottom)
              coarsest->matrix.add_cell(cell, matrix);
            else if (l > bottom)
              levels[l]->matrix.add_cell(cell, matrix);
          });
      }

      /// Each level linearises its own equations, about the state above it.
      /// They may be far too coarse for the flow, so they are stabilised. Only
      /// in a short time step does that make them a worse stand-in.
      void
      assemble_on_each_level()
      {
        for (unsigned int l = top; l > bottom; --l)
          {
            levels[l]->matrix.assemble();

            const Iterate &fine = discretization[l].iterate();
            const bool     stabilizes =
              fine.step.steady() || n_strengthenings > 0 ||
              courant_number(discretization[l].level, fine) > long_step;

            discretization[l - 1].set_step(
              fine.step,
              {discretization.coarsen(l, fine.past.fields),
               fine.past.stored_pressures,
               fine.past.stored_volumes,
               {},
               fine.past.spread.size() > 0 ?
                 discretization.coarsen(l, fine.past.spread) :
                 Vector()},
              stabilizes);
            discretization[l - 1].set_state(
              discretization.coarsen(l, fine.now));
          }

        if (coarsest)
          coarsest->matrix.assemble();
        else
          levels[0]->matrix.assemble();
      }

      Discretization<dim> &discretization;

      /// The settings as the user chose them, and as they are now. They were
      /// last strengthened in a step with the Step::rate `hard_rate`.
      const MultigridSettings     chosen;
      MultigridSettings           settings;
      double                      hard_rate        = 0;
      unsigned int                n_strengthenings = 0;
      std::optional<unsigned int> direct_up_to;
      bool                        patches_are_stale = false;

      std::optional<ThinCells>                                 thin_cells;
      std::vector<std::unique_ptr<SmoothedLevel<dim, Number>>> levels;

      /// One of these two ends the cycle.
      std::unique_ptr<DirectSolver<dim>>         coarsest;
      std::unique_ptr<VertexSolver<dim, Number>> vertices;
      Vector                                     work;

      unsigned int         bottom = 0, top = 0;
      std::optional<Cycle> cycle;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Preconditioner>
  make_multigrid_preconditioner(Discretization<dim>     &discretization,
                                const MultigridSettings &settings)
  {
    if (settings.single_precision)
      return std::make_unique<VCycle<dim, float>>(discretization, settings);
    return std::make_unique<VCycle<dim, double>>(discretization, settings);
  }

  template std::unique_ptr<Preconditioner>
  make_multigrid_preconditioner(Discretization<2> &, const MultigridSettings &);
  template std::unique_ptr<Preconditioner>
  make_multigrid_preconditioner(Discretization<3> &, const MultigridSettings &);
} // namespace monofsi
