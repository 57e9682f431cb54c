#include <monofsi/solver/preconditioner.h>

#include <Eigen/LU>

namespace monofsi
{
  namespace
  {
    template <int dim>
    class GlobalCorrection : public Preconditioner
    {
    public:
      GlobalCorrection(const Discretization<dim>      &discretization,
                       std::unique_ptr<Preconditioner> sparse_part)
        : discretization(discretization)
        , sparse_part(std::move(sparse_part))
      {}

      void
      rebuild(const unsigned int level) override
      {
        sparse_part->rebuild(level);
        equations                    = &discretization[level];
        const unsigned int n_outlets = equations->faces().n_outlets();

        modes.assign(n_outlets + equations->chambers().size(), Vector());
        for (unsigned int k = 0; k < modes.size(); ++k)
          modes[k] =
            k < n_outlets ? outlet_mode(k) : chamber_mode(k - n_outlets);
      }

      void
      vmult(Vector &update, const Vector &residual) override
      {
        if (modes.empty())
          solve_sparse_part(update, residual);
        else
          apply_with_modes(update, residual);

        // No later step corrects the constraints, so rounding errors in them
        // must not add up.
        equations->constraints.make_admissible(equations->iterate(), update);
      }

      void
      Tvmult(Vector &weights, const Vector &gradient) override
      {
        Vector rest = gradient;
        equations->constraints.reduce_gradient(equations->iterate(), rest);
        if (modes.empty())
          return sparse_part->Tvmult(weights, rest);

        // The steps of apply_with_modes(), each transposed, from last to first.
        Eigen::VectorXd products(modes.size());
        for (int k = 0; k < products.size(); ++k)
          products[k] = modes[k] * rest;
        const Eigen::VectorXd amounts =
          mode_matrix().transpose().partialPivLu().solve(products);
        const double *const chambers_begin =
          amounts.data() + equations->faces().n_outlets();
        const std::vector<double> of_chambers(chambers_begin,
                                              amounts.data() + amounts.size());

        Vector rows = equations->level.make_vector();
        equations->faces().add_outlet_rows({amounts.data(), chambers_begin},
                                           rows);
        rows.compress(dealii::VectorOperation::add);
        rest -= rows;
        for (unsigned int k = 0; k < of_chambers.size(); ++k)
          rest.add(-of_chambers[k], equations->chambers().gradient(k));

        sparse_part->Tvmult(weights, rest);
        equations->chambers().replace_means(of_chambers, weights);
      }

      bool
      has_rough_form() const override
      {
        return sparse_part->has_rough_form();
      }

      void
      vmult_roughly(Vector &update, const Vector &residual) override
      {
        is_rough = true;
        vmult(update, residual);
        is_rough = false;
      }

      double
      rebuild_cost() const override
      {
        return sparse_part->rebuild_cost() + static_cast<double>(modes.size());
      }

      std::size_t
      memory_consumption() const override
      {
        return sparse_part->memory_consumption();
      }

      bool
      is_exact() const override
      {
        return sparse_part->is_exact();
      }

      void
      expect_trouble() override
      {
        sparse_part->expect_trouble();
      }

      bool
      may_strengthen() const override
      {
        return sparse_part->may_strengthen();
      }

      void
      strengthen() override
      {
        sparse_part->strengthen();
      }

    private:
      void
      solve_sparse_part(Vector &update, const Vector &residual) const
      {
        if (is_rough)
          sparse_part->vmult_roughly(update, residual);
        else
          sparse_part->vmult(update, residual);
      }

      /// The response to a unit pressure on an outlet.
      Vector
      outlet_mode(const unsigned int outlet) const
      {
        Vector force = equations->level.make_vector(), mode = force;
        equations->faces().add_outlet_column(outlet, force);
        force.compress(dealii::VectorOperation::add);
        equations->constraints.remove_rows(force);
        apply_sparse_part(mode, force);
        mode *= -1;
        return mode;
      }

      Vector
      chamber_mode(const unsigned int chamber) const
      {
        const ChamberTerms<dim> &chambers = equations->chambers();
        Vector mode = equations->level.make_vector(), force = mode,
               response = mode;
        if (chambers.is_singular(chamber))
          {
            // A unit pressure, less the response to the forces that it leaves
            // unbalanced.
            chambers.add_unit_pressure(chamber, mode);
            equations->vmult(force, mode);
            apply_sparse_part(response, force);
            mode -= response;
          }
        else
          {
            chambers.replace_sums(chambers.unit_source(chamber), force);
            sparse_part->vmult(mode, force);
          }
        return mode;
      }

      /// What each mode does to the equations that the modes are to satisfy.
      Eigen::MatrixXd
      mode_matrix() const
      {
        const int       n = static_cast<int>(modes.size());
        Eigen::MatrixXd matrix(n, n);
        for (int k = 0; k < n; ++k)
          matrix.col(k) = changes(modes[k]);

        // An outlet's equation: its pressure is the amount of its mode.
        matrix.diagonal().head(equations->faces().n_outlets()).array() -= 1;
        return matrix;
      }

      void
      apply_with_modes(Vector &update, const Vector &residual) const
      {
        const int n         = static_cast<int>(modes.size());
        const int n_outlets = equations->faces().n_outlets();

        const std::vector<double> sums = apply_sparse_part(update, residual);
        Eigen::VectorXd           rhs  = -changes(update);
        for (int k = n_outlets; k < n; ++k)
          rhs[k] += sums[k - n_outlets];

        const Eigen::VectorXd amounts = mode_matrix().partialPivLu().solve(rhs);
        for (int k = 0; k < n; ++k)
          update.add(amounts[k], modes[k]);
      }

      /// Returns the chambers' own residuals, which it leaves out.
      std::vector<double>
      apply_sparse_part(Vector &update, Vector residual) const
      {
        const ChamberTerms<dim> &chambers = equations->chambers();
        std::vector<double>      sums =
          chambers.replace_sums(std::vector<double>(chambers.size()), residual);
        solve_sparse_part(update, residual);
        return sums;
      }

      /// What an update does to outlet pressures and chamber equations.
      Eigen::VectorXd
      changes(const Vector &update) const
      {
        import_ghosts(update);
        auto result = equations->faces().outlet_pressure_changes(update);
        for (const double change : equations->chambers().changes(update))
          result.push_back(change);
        return Eigen::VectorXd::Map(result.data(),
                                    static_cast<int>(result.size()));
      }

      const Discretization<dim>            &discretization;
      const std::unique_ptr<Preconditioner> sparse_part;
      const Equations<dim>                 *equations = nullptr;
      std::vector<Vector>                   modes;
      bool                                  is_rough = false;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Preconditioner>
  with_global_correction(const Discretization<dim>      &discretization,
                         std::unique_ptr<Preconditioner> sparse_part)
  {
    return std::make_unique<GlobalCorrection<dim>>(discretization,
                                                   std::move(sparse_part));
  }

  template std::unique_ptr<Preconditioner>
  with_global_correction(const Discretization<2> &,
                         std::unique_ptr<Preconditioner>);
  template std::unique_ptr<Preconditioner>
  with_global_correction(const Discretization<3> &,
                         std::unique_ptr<Preconditioner>);
} // namespace monofsi
