#include <monofsi/base/log.h>
#include <monofsi/base/timer.h>
#include <monofsi/solver/direct_solver.h>
#include <monofsi/solver/multigrid/galerkin.h>
#include <monofsi/solver/multigrid/smoother.h>
#include <monofsi/solver/multigrid/transfer.h>
#include <monofsi/solver/preconditioner.h>

#include <deal.II/multigrid/multigrid.h>

namespace monofsi
{
  namespace
  {
    using namespace dealii;

    /// For a flow that is hard to solve for, MUMPS takes levels of so many
    /// times the usual size.
    constexpr unsigned int troubled_coarse_factor = 4;

    /// What a level above the coarsest needs.
    template <int dim, typename Number>
    struct SmoothedLevel
    {
      SmoothedLevel(const Discretization<dim> &discretization,
                    const unsigned int         level,
                    const MultigridSettings   &settings,
                    const ThinCells           &thin_cells,
                    const ThinCells::Treatment treatment)
        : treatment(treatment)
        , matrix(discretization[level])
        , smoother(discretization.dof_handler(),
                   matrix,
                   settings,
                   treatment == ThinCells::Treatment::none ? nullptr :
                                                             &thin_cells,
                   treatment == ThinCells::Treatment::joint)
      {}

      const ThinCells::Treatment treatment;
      LevelMatrix<dim, Number>   matrix;
      PatchSmoother<dim, Number> smoother;
    };

    // The next three classes present functions to deal.II's Multigrid.

    using LevelFunction =
      std::function<void(unsigned int, Vector &, const Vector &)>;

    struct Matrices : MGMatrixBase<Vector>
    {
      LevelFunction product;
      unsigned int  bottom = 0, top = 0;

      void
      vmult(const unsigned int l, Vector &y, const Vector &x) const override
      {
        product(l, y, x);
      }

      // Without local refinement, a cycle needs none of these.
      void
      vmult_add(unsigned int, Vector &, const Vector &) const override
      {
        AssertThrow(false, ExcInternalError());
      }

      void
      Tvmult(unsigned int, Vector &, const Vector &) const override
      {
        AssertThrow(false, ExcInternalError());
      }

      void
      Tvmult_add(unsigned int, Vector &, const Vector &) const override
      {
        AssertThrow(false, ExcInternalError());
      }

      unsigned int
      get_minlevel() const override
      {
        return bottom;
      }

      unsigned int
      get_maxlevel() const override
      {
        return top;
      }
    };

    struct Smoothers : MGSmootherBase<Vector>
    {
      LevelFunction sweeps;

      void
      smooth(const unsigned int l, Vector &x, const Vector &b) const override
      {
        sweeps(l, x, b);
      }

      void
      clear() override
      {}
    };

    struct CoarseSolver : MGCoarseGridBase<Vector>
    {
      LevelFunction solve;

      void
      operator()(const unsigned int l,
                 Vector            &x,
                 const Vector      &b) const override
      {
        solve(l, x, b);
      }
    };

    template <int dim, typename Number>
    class VCycle : public Preconditioner
    {
    public:
      VCycle(const Discretization<dim> &discretization,
             const MultigridSettings   &settings)
        : discretization(discretization)
        , chosen(settings)
        , settings(settings)
        , thin_cells(std::in_place, discretization.finest().level.domain)
        , levels(discretization.n_levels())
      {
        matrices.product = [this](unsigned int l, Vector &y, const Vector &x) {
          const Timer timer("level_residuals");

          import_ghosts(x);
          levels[l]->matrix.residual(x, nullptr, y);
          y.zero_out_ghost_values();
          y *= -1;
          this->discretization[l].constraints.remove_rows(y);
        };
        pre_smoother.sweeps =
          [this](unsigned int l, Vector &x, const Vector &b) {
            levels[l]->smoother.smooth(x, b, this->settings.pre_smoothing);
          };
        post_smoother.sweeps =
          [this](unsigned int l, Vector &x, const Vector &b) {
            levels[l]->smoother.smooth(x, b, this->settings.post_smoothing);
          };
        coarse_solver.solve = [this](unsigned int, Vector &x, const Vector &b) {
          coarsest->solve(x, b);
        };
      }

      // [v-cycle]
      void
      rebuild(const unsigned int top) override
      {
        const Timer timer("assembly");
        choose_levels(top);
        if (settings.galerkin)
          assemble_galerkin();
        else
          assemble_on_each_level();

        coarsest->factors.factorize();
        for (unsigned int l = matrices.bottom + 1; l <= top; ++l)
          levels[l]->smoother.factorize();

        multigrid.reset();
        transfer =
          std::make_unique<Transfer<dim>>(discretization, matrices.bottom, top);
        multigrid = std::make_unique<Multigrid<Vector>>(matrices,
                                                        coarse_solver,
                                                        *transfer,
                                                        pre_smoother,
                                                        post_smoother,
                                                        matrices.bottom,
                                                        top);
      }

      void
      vmult(Vector &update, const Vector &residual) override
      {
        const PreconditionMG<dim, Vector, Transfer<dim>> cycle(
          discretization.dof_handler(), *multigrid, *transfer);
        cycle.vmult(update, residual);
      }
      // [v-cycle]

      double
      rebuild_cost() const override
      {
        return (dim == 2 ? 12. : 24.) /
               (settings.pre_smoothing + settings.post_smoothing);
      }

      std::size_t
      memory_consumption() const override
      {
        std::size_t bytes = coarsest->memory_consumption();
        for (const auto &level : levels)
          if (level)
            bytes += level->matrix.memory_consumption() +
                     level->smoother.memory_consumption();
        return bytes;
      }

      bool
      is_exact() const override
      {
        return matrices.top == matrices.bottom;
      }

      void
      expect_trouble() override
      {
        // Trouble on a level that no cycle will use is of no consequence.
        if (settings.adapt && !may_be_bottom(matrices.top + 1))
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
                  .treatment(discretization.n_levels() - 1, 0, settings) ==
                ThinCells::Treatment::joint)
              {
                thin_cells.emplace(domain, true);
                patches_are_stale = true;
              }
            settings.damping *= 0.75;
            settings.pre_smoothing *= 2;
            settings.post_smoothing *= 2;
            remedy = "twice the sweeps, and more damping";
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
            direct_up_to = matrices.top;
            remedy       = "MUMPS on this level";
          }
        ++n_strengthenings;
        hard_rate = discretization[matrices.top].iterate().step.rate;
        logging::line("Multigrid is slow here. Going on with " + remedy + ".");
      }

    private:
      bool
      may_widen() const
      {
        return n_strengthenings == 1 && fits(dim == 2 ? 4e6 : 5e5);
      }

      /// Whether the top level has at most so many unknowns.
      bool
      fits(const double n_unknowns) const
      {
        return discretization[matrices.top].level.partitioner->size() <=
               n_unknowns;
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

      void
      choose_levels(const unsigned int top)
      {
        // What the short steps of a start or a retry needed, the others do not.
        if (discretization[top].iterate().step.rate < hard_rate / 2.5)
          {
            patches_are_stale = true;
            settings          = chosen;
            thin_cells.emplace(discretization.finest().level.domain);
            hard_rate = n_strengthenings = direct_up_to = 0;
          }

        unsigned int bottom = std::min(direct_up_to, top);
        while (bottom < top && may_be_bottom(bottom + 1))
          ++bottom;

        if (bottom != matrices.bottom)
          coarsest.reset();
        matrices.bottom = bottom;
        matrices.top    = top;

        // The step tells the coarse solver which pressures to hold.
        if (bottom < top)
          discretization[bottom].set_step(
            discretization[top].iterate().step,
            discretization[bottom].state_at_rest());
        if (!coarsest)
          coarsest =
            std::make_unique<DirectSolver<dim>>(discretization[bottom]);
        if (std::exchange(patches_are_stale, false))
          for (auto &level : levels)
            level.reset();

        for (unsigned int l = bottom + 1; l <= top; ++l)
          {
            // After a slow solve, a wall's inertia is no longer trusted.
            const double rate      = n_strengthenings > 0 ?
                                       0 :
                                       discretization[top].iterate().step.rate;
            const auto   treatment = thin_cells->treatment(l, rate, settings);
            if (levels[l] && levels[l]->treatment == treatment)
              continue;
            levels[l].reset();
            levels[l] = std::make_unique<SmoothedLevel<dim, Number>>(
              discretization, l, settings, *thin_cells, treatment);
          }
      }

      void
      assemble_galerkin()
      {
        const Step &step = discretization[matrices.top].iterate().step;
        coarsest->matrix.reset(step);
        for (unsigned int l = matrices.bottom + 1; l <= matrices.top; ++l)
          levels[l]->matrix.reset(step);
        galerkin_cell_matrices<dim>(
          discretization,
          matrices.top,
          [&](unsigned l, unsigned cell, const auto &matrix) {
            if (l == matrices.bottom)
              coarsest->matrix.add_cell(cell, matrix);
            else if (l > matrices.bottom)
              levels[l]->matrix.add_cell(cell, matrix);
          });
      }

      /// Each level linearises its own equations, about the state above it.
      /// They are stabilised, since they may be far too coarse for the flow.
      void
      assemble_on_each_level()
      {
        for (unsigned int l = matrices.top; l > matrices.bottom; --l)
          {
            levels[l]->matrix.assemble();

            const Iterate &fine = discretization[l].iterate();
            discretization[l - 1].set_step(
              fine.step,
              {discretization.coarsen(l, fine.past.fields),
               fine.past.stored_pressures,
               fine.past.stored_volumes},
              true);
            discretization[l - 1].set_state(
              discretization.coarsen(l, fine.now));
          }

        coarsest->matrix.assemble();
      }

      const Discretization<dim> &discretization;
      /// As the user chose them, and as strengthened for steps of a rate.
      const MultigridSettings chosen;
      MultigridSettings       settings;
      double                  hard_rate        = 0;
      unsigned int            n_strengthenings = 0, direct_up_to = 0;
      bool                    patches_are_stale = false;

      std::optional<ThinCells>                                 thin_cells;
      std::unique_ptr<DirectSolver<dim>>                       coarsest;
      std::vector<std::unique_ptr<SmoothedLevel<dim, Number>>> levels;

      Matrices                           matrices;
      Smoothers                          pre_smoother, post_smoother;
      CoarseSolver                       coarse_solver;
      std::unique_ptr<Transfer<dim>>     transfer;
      std::unique_ptr<Multigrid<Vector>> multigrid;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Preconditioner>
  make_multigrid_preconditioner(const Discretization<dim> &discretization,
                                const MultigridSettings   &settings)
  {
    if (settings.single_precision)
      return std::make_unique<VCycle<dim, float>>(discretization, settings);
    return std::make_unique<VCycle<dim, double>>(discretization, settings);
  }

  template std::unique_ptr<Preconditioner>
  make_multigrid_preconditioner(const Discretization<2> &,
                                const MultigridSettings &);
  template std::unique_ptr<Preconditioner>
  make_multigrid_preconditioner(const Discretization<3> &,
                                const MultigridSettings &);
} // namespace monofsi
