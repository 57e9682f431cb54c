#include <monofsi/base/errors.h>
#include <monofsi/base/parallel.h>
#include <monofsi/sensitivities/tangent.h>
#include <monofsi/solver/advice.h>

namespace monofsi
{
  namespace
  {
    /// FieldNorms gives a field a scale below this if nothing else gives it
    /// one.
    constexpr double no_scale = 1e-90;

    /// The sizes of the fields of a solution, for measuring changes against.
    template <int dim>
    PerField
    scales_of(const Equations<dim> &equations)
    {
      const Domain   &domain  = equations.level.domain;
      const Iterate  &iterate = equations.iterate();
      FieldNorms<dim> norms(equations.level);
      PerField        sizes = norms.sizes(iterate.now);

      // A solid's stress is rounded as that of a strain is, even at rest.
      constexpr double least_strain = 1e-3;
      sizes.displacement =
        std::max(sizes.displacement, least_strain * domain.diameter);
      for (unsigned int c = 0; c < domain.mesh.cells.size(); ++c)
        sizes.solid_pressure = std::max(sizes.solid_pressure,
                                        least_strain * domain.shear_modulus(c));
      sizes.fluid_pressure +=
        iterate.hydrostatic.gradient<dim>().norm() * domain.diameter;

      // A fluid with no stress at all gets the speed of a Reynolds number of 1.
      if (const Material &fluid = domain.materials[0];
          !fluid.is_solid() && sizes.velocity < no_scale &&
          sizes.fluid_pressure < no_scale)
        sizes.velocity = fluid.viscosity->evaluate(0, nullptr) /
                         (fluid.density * domain.diameter);

      norms.set_scales({sizes}, iterate);
      return norms.field_scales();
    }
  } // namespace

  template <int dim>
  PerField
  field_sizes(const Level<dim> &level, const Vector &vector)
  {
    FieldNorms<dim> norms(level);
    const PerField  sizes = norms.sizes(vector);

    // The floors that FieldNorms sets are linear in the fields only if these
    // are so small that the fluid's inertia does not count. So the fields are
    // scaled down, and their floors up again.
    double largest = 0;
    for (const Field f : all_fields)
      largest = std::max(largest, sizes[f]);
    if (largest == 0)
      return {};
    const double factor = 1e-30 / largest;

    PerField small, result;
    for (const Field f : all_fields)
      small[f] = factor * sizes[f];
    norms.set_scales({small}, Iterate());
    for (const Field f : all_fields)
      if (const double scale = norms.field_scales()[f]; scale > no_scale)
        result[f] = scale / factor;
    return result;
  }

  template <int dim>
  Tangent<dim>::Tangent(const SteadyProblem  &problem,
                        const Equations<dim> &equations,
                        LinearSolver<dim>    &linear,
                        VariedEquations<dim> &varied)
    : problem(problem)
    , equations(equations)
    , level(equations.level)
    , linear(linear)
    , varied(varied)
    , scales(scales_of(equations))
    , row_sizes(row_sizes_for(scales))
  {}

  template <int dim>
  unsigned int
  Tangent<dim>::kind_of_row(const unsigned int row) const
  {
    return level.solid[row] ? all_fields.size() :
                              static_cast<unsigned int>(level.fields[row]);
  }

  template <int dim>
  auto
  Tangent<dim>::largest_rows(const Vector &residual) const
    -> std::array<double, n_kinds>
  {
    std::array<double, n_kinds> largest{};
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      largest[kind_of_row(i)] =
        std::max(largest[kind_of_row(i)], std::abs(residual.local_element(i)));
    for (double &entry : largest)
      entry = parallel::max(entry);
    return largest;
  }

  template <int dim>
  auto
  Tangent<dim>::row_sizes_for(const PerField &sizes) const
    -> std::array<double, n_kinds>
  {
    FieldNorms<dim> norms(level);
    Vector          errors = level.make_vector(), residual = errors;
    norms.set_scales(sizes);
    norms.fill_with_scales(errors);
    equations.constraints.make_admissible(equations.iterate(), errors);
    equations.vmult(residual, errors);
    return largest_rows(residual);
  }

  template <int dim>
  DifferenceQuotient
  Tangent<dim>::quotient_along(const Variation &variation,
                               const Direction &direction,
                               const bool       with_constraints) const
  {
    DifferenceQuotient quotient;
    quotient.max_over_ranks = parallel::max;
    quotient.function =
      [this, &variation, direction, with_constraints](
        const double step) -> std::optional<std::vector<double>> {
      Vector                      residual;
      const Equations<dim> *const there =
        varied.at(variation, problem, direction, step, residual);
      if (there == nullptr)
        return std::nullopt;
      std::vector<double> values(residual.begin(), residual.end());
      if (!with_constraints)
        return values;

      Vector y = problem.solution;
      try
        {
          there->constraints.impose(there->iterate(), y);
        }
      catch (const InputError &)
        {
          return std::nullopt;
        }
      values.insert(values.end(), y.begin(), y.end());
      return values;
    };
    quotient.at_zero = quotient.function(0).value();

    for (const double size : row_sizes)
      quotient.groups.push_back({size});
    for (unsigned int i = 0; i < level.fields.size(); ++i)
      quotient.group_of_entry.push_back(kind_of_row(i));
    if (with_constraints)
      {
        quotient.groups.resize(n_kinds + all_fields.size());
        for (const Field field : level.fields)
          quotient.group_of_entry.push_back(n_kinds +
                                            static_cast<unsigned int>(field));
      }
    return quotient;
  }

  template <int dim>
  double
  Tangent<dim>::relative_size(const Vector &vector) const
  {
    const PerField sizes   = FieldNorms<dim>(level).sizes(vector);
    double         largest = 0;
    for (const Field f : all_fields)
      if (scales[f] > no_scale)
        largest = std::max(largest, sizes[f] / scales[f]);
    return largest;
  }

  template <int dim>
  Vector
  Tangent<dim>::solve(const Vector &rhs)
  {
    // The linear solver weighs the fields of its solution as it would those of
    // a state. So each right-hand side is scaled to give a solution of about
    // that size. A rough pass shows the size. The second pass starts from the
    // true residual, and so is not limited by the preconditioner's rounding.
    constexpr std::array<double, 2> reductions = {1e-2, 1e-6};

    double     size = 0;
    const auto rows = largest_rows(rhs);
    for (unsigned int k = 0; k < n_kinds; ++k)
      if (row_sizes[k] > 0)
        size = std::max(size, rows[k] / row_sizes[k]);

    Vector x = level.make_vector(), change = x, residual = rhs;
    for (const double reduction : reductions)
      {
        if (size == 0)
          break;
        residual /= size;
        if (!linear.solve(change, residual, reduction, true))
          throw SolverError("GMRES did not converge (" +
                            advice_for_multigrid(equations) + ").");
        x.add(size, change);

        size = reduction * relative_size(x);
        equations.vmult(residual, x);
        residual.sadd(-1, rhs);
      }
    return x;
  }

  template <int dim>
  void
  Tangent<dim>::check_for_kink(const Variation &variation,
                               const Vector    &slope) const
  {
    // Only a kink that changes the residual's slope by over a thousandth fails.
    // In rows where the slope nearly cancels, it is measured against this part
    // of the terms.
    constexpr double tolerance = 1e-5, part_of_terms = 1e-4;

    const double size = relative_size(slope);
    if (size == 0)
      return;

    DifferenceQuotient quotient =
      quotient_along(variation, {{}, &slope}, false);
    quotient.first_step = Variation::small_part / size;
    quotient.tolerance  = tolerance;
    const auto terms    = row_sizes_for(field_sizes(level, slope));
    for (unsigned int k = 0; k < n_kinds; ++k)
      quotient.groups[k].least_slope = part_of_terms * terms[k];

    if (!quotient.find().all_are_confirmed())
      throw NoDerivative(
        "the equations have a kink at this solution, so that raising the "
        "constant and lowering it have different effects. Fibres do that where "
        "they are just about to bear a load, and so does a waterline on a "
        "face.");
  }

  template <int dim>
  Vector
  Tangent<dim>::find(const Variation &variation, const Vector *inflation_slope)
  {
    Vector     rhs = level.make_vector(), lift = rhs;
    const auto add = [&](const Direction   &direction,
                         const double       first_step,
                         const std::string &cause) {
      DifferenceQuotient quotient = quotient_along(variation, direction, true);
      quotient.first_step         = first_step;

      // A slender solid magnifies the errors of a residual a thousandfold. Most
      // parameters enter linearly, so that one longer step meets this.
      quotient.rounding_tolerance             = 1e-11;
      const DifferenceQuotient::Result result = quotient.find();
      if (!result.all_are_confirmed())
        throw NoDerivative("the equations do not change smoothly with " +
                           cause + " at its present value.");

      const unsigned int n = level.fields.size();
      for (unsigned int i = 0; i < n; ++i)
        {
          rhs.local_element(i) -= result.slopes[i];
          lift.local_element(i) += result.slopes[n + i];
        }
    };

    for (const DependentParameter &parameter : variation.parameters)
      add({{parameter}},
          variation.small_step(parameter),
          "'" + parameter.path + "'");
    if (inflation_slope != nullptr)
      if (const double size = relative_size(*inflation_slope); size > 0)
        add({{}, nullptr, inflation_slope},
            Variation::small_part / size,
            "the prestress");

    Vector product = level.make_vector();
    equations.vmult(product, lift);
    rhs -= product;
    equations.constraints.remove_rows(rhs);

    Vector slope = solve(rhs);
    slope += lift;
    check_for_kink(variation, slope);
    return slope;
  }

  template PerField
  field_sizes(const Level<2> &, const Vector &);
  template PerField
  field_sizes(const Level<3> &, const Vector &);
  template class Tangent<2>;
  template class Tangent<3>;
} // namespace monofsi
