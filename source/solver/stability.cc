#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/solver/stability.h>

#include <Eigen/Eigenvalues>

#include <random>

namespace monofsi
{
  namespace
  {
    /// Enough to tell the few softest modes apart.
    constexpr int n_arnoldi_steps = 10;

    /// The accuracy of each solve. An eigenvalue counts only if it is well
    /// above the errors that this leaves in the largest one.
    constexpr double arnoldi_accuracy = 1e-4, least_eigenvalue = 3e-3;

    /// A mode is suspect if the loads have left it less than this share of its
    /// stiffness.
    constexpr double suspect_share = 0.8;

    /// The compliance counts as symmetric if its skew part is below this
    /// fraction of it. The errors of the solves stay well below that.
    constexpr double conservative_skew = 0.01;

    /// A stiffness that has shrunk to this fraction is taken to reach zero.
    constexpr double vanishing_stiffness = 0.1;

    /// The bisection ends once it has the growth rate to within this factor, or
    /// after so many trials. A stiffness that rises to zero has by then shrunk
    /// to a few per cent.
    constexpr double       rate_resolution  = 1.02;
    constexpr unsigned int most_rate_trials = 30;

    /// The inner product of the solid's displacements in @p a with the entries
    /// of @p b that lie @p shift further on.
    template <int dim>
    double
    solid_product(const Level<dim>  &level,
                  const Vector      &a,
                  const Vector      &b,
                  const unsigned int shift = 0)
    {
      double sum = 0;
      for (const unsigned int i : level.solid_displacements())
        sum += a.local_element(i) * b.local_element(i + shift);
      return parallel::sum(sum);
    }
  } // namespace

  template <int dim>
  StabilityCheck<dim>::StabilityCheck(Discretization<dim> &discretization,
                                      LinearSolver<dim>   &linear)
    : discretization(discretization)
    , linear(linear)
    , is_screened(
        !discretization.finest().level.domain.materials.back().is_solid())
  {}

  template <int dim>
  std::optional<Vector>
  StabilityCheck<dim>::response(const unsigned int level,
                                const Vector      &shape,
                                const double       reduction,
                                const bool         roughly) const
  {
    const Equations<dim> &equations = discretization[level];
    Vector                force = equations.level.make_vector(), result = force;
    for (const unsigned int i : equations.level.solid_displacements())
      force.local_element(velocity_of<dim>(i)) = shape.local_element(i);
    equations.constraints.remove_rows(force);
    if (roughly)
      linear.solve_roughly(result, force);
    else if (!linear.solve(result, force, reduction))
      return std::nullopt;
    return result;
  }

  template <int dim>
  auto
  StabilityCheck<dim>::find_mode(const unsigned int index,
                                 const bool         roughly) const -> Mode
  {
    const Level<dim> &level = discretization[index].level;
    Vector            next  = level.make_vector();
    std::mt19937      random(parallel::rank());
    for (const unsigned int i : level.solid_displacements())
      next.local_element(i) = std::uniform_real_distribution<>(-1, 1)(random);

    // The first response replaces the random numbers by a smooth shape.
    std::vector<Vector> basis;
    Eigen::MatrixXd     H =
      Eigen::MatrixXd::Zero(n_arnoldi_steps + 1, n_arnoldi_steps);
    for (int k = -1; k < n_arnoldi_steps; ++k)
      {
        const std::optional<Vector> solved =
          response(index, next, arnoldi_accuracy, roughly);
        if (!solved)
          return {};
        next              = *solved;
        const double size = std::sqrt(solid_product(level, next, next));
        for (int i = 0; i <= k; ++i)
          {
            H(i, k) = solid_product(level, basis[i], next);
            next.add(-H(i, k), basis[i]);
          }
        const double rest = std::sqrt(solid_product(level, next, next));
        if (k >= 0)
          H(k + 1, k) = rest;
        if (rest <= 1e-10 * size || k + 1 == n_arnoldi_steps)
          break;
        basis.push_back(next *= 1 / rest);
      }
    const int n = static_cast<int>(basis.size());
    if (n == 0)
      return {};

    const Eigen::MatrixXd compliance = H.topLeftCorner(n, n);
    const Eigen::EigenSolver<Eigen::MatrixXd> ritz(compliance);
    const Eigen::VectorXcd                   &values = ritz.eigenvalues();
    int                                       chosen = 0;
    const double largest = values.cwiseAbs().maxCoeff(&chosen);
    for (int k = 0; k < n; ++k)
      if (const double value = values[k].real();
          value <
            std::min(-least_eigenvalue * largest, values[chosen].real()) &&
          std::abs(values[k].imag()) +
              H(n, n - 1) * std::abs(ritz.eigenvectors()(n - 1, k)) <
            -0.3 * value)
        chosen = k;

    Mode found{index,
               level.make_vector(),
               values[chosen].real(),
               (compliance - compliance.transpose()).norm() <
                 conservative_skew * compliance.norm()};
    for (int k = 0; k < n; ++k)
      found.shape.add(ritz.eigenvectors()(k, chosen).real(), basis[k]);

    // A complex pair of eigenvalues is no sign of buckling.
    if (std::abs(values[chosen].imag()) > 0.3 * std::abs(found.eigenvalue))
      found.eigenvalue = std::abs(values[chosen]);
    return found;
  }

  template <int dim>
  double
  StabilityCheck<dim>::stiffness_at_rest() const
  {
    Equations<dim> &equations = discretization[mode.level];
    const Vector    solution  = equations.iterate().now;
    Vector          force     = equations.level.make_vector();
    equations.set_state(force);
    equations.vmult(force, mode.shape);
    equations.set_state(solution);
    return solid_product(
             equations.level, mode.shape, force, velocity_of<dim>(0)) /
           solid_product(equations.level, mode.shape, mode.shape);
  }

  template <int dim>
  bool
  StabilityCheck<dim>::diverges()
  {
    Assert(mode.eigenvalue < 0, dealii::ExcInternalError());
    Equations<dim> &equations = discretization[mode.level];
    const Iterate   steady    = equations.iterate();
    const auto      linearize = [&](const Step &step, const State &past) {
      equations.set_step(step, past, steady.stabilized);
      equations.set_state(steady.now);
      linear.start_problem(mode.level);
      linear.policy().discard();
    };
    State at_start  = steady.past;
    at_start.fields = steady.now;

    // The first trial is the rate at which the solid's own inertia would
    // balance the mode's stiffness. The fluid makes the true rate lower.
    const Level<dim>   &level          = equations.level;
    std::vector<double> mass_and_nodes = {
      0, 1. * level.solid_displacements().size() / dim};
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      if (const auto &cell = level.cells[c]; cell.material->is_solid())
        mass_and_nodes[0] += cell.material->density * level.unit.measure() *
                             determinant(level.axes_of(cell));
    parallel::sum(mass_and_nodes);
    double rate =
      std::sqrt(-mass_and_nodes[1] / (mass_and_nodes[0] * mode.eigenvalue));

    // An eigenvalue is negative at the rate `lower`, and none is at `upper`.
    double lower = 0, upper = std::numeric_limits<double>::infinity();
    bool   reaches_zero = false;
    for (unsigned int trial = 0; trial < most_rate_trials && !reaches_zero &&
                                 upper > rate_resolution * lower;
         ++trial)
      {
        Step step = steady.step;
        step.rate = step.end_rate = rate;
        step.size                 = 1 / rate;
        linearize(step, at_start);
        const double eigenvalue = find_mode(mode.level, false).eigenvalue;
        reaches_zero = vanishing_stiffness * eigenvalue < mode.eigenvalue;
        (eigenvalue < 0 ? lower : upper) = rate;
        rate                             = lower == 0        ? upper / 8 :
                                           std::isinf(upper) ? lower * 8 :
                                                               std::sqrt(lower * upper);
      }
    linearize(steady.step, steady.past);
    return reaches_zero;
  }

  template <int dim>
  void
  StabilityCheck<dim>::examine(const unsigned int level)
  {
    const Timer timer("stability");
    const bool  finest   = level + 1 == discretization.n_levels();
    bool        is_exact = false;
    if (!std::exchange(is_screened, true))
      {
        // The search may run on the vertex level, with a matrix that must be up
        // to date.
        is_exact = !linear.has_rough_form();
        if (!is_exact)
          linear.policy().discard();
        mode = find_mode(level, !is_exact);
        is_suspect =
          mode.eigenvalue != 0 &&
          (mode.eigenvalue < 0 ||
           1 / mode.eigenvalue < suspect_share * stiffness_at_rest());
      }
    if (!finest || !is_suspect)
      return;

    if (!is_exact)
      {
        // One solve tells whether the finest level gives way against the mode.
        mode.shape = discretization.refine(mode.shape, mode.level, level);
        mode.level = level;
        const std::optional<Vector> solved =
          response(level, mode.shape, 1e-2, false);
        if (!solved ||
            solid_product(discretization[level].level, mode.shape, *solved) >=
              0)
          return;
        if (mode.is_conservative)
          return warn();
        mode = find_mode(level, false);
      }
    if (mode.eigenvalue < 0 && (mode.is_conservative || diverges()))
      warn();
  }

  template <int dim>
  void
  StabilityCheck<dim>::warn() const
  {
    const Level<dim>     &level = discretization[mode.level].level;
    std::array<double, 4> best{};
    for (unsigned int node = 0; node < level.n_row_nodes; ++node)
      if (const unsigned int i = level.offsets[node];
          level.owns(i) && level.solid[i])
        {
          const Coordinates x = Vector3(level.positions[node]);
          best                = std::max(
            best,
            {to_tensor<dim>(mode.shape.begin() + i).norm(), x[0], x[1], x[2]});
        }
    const std::vector<double> all =
      parallel::concatenate({best.begin(), best.end()});
    for (std::size_t k = 0; k < all.size(); k += 4)
      best = std::max(best, {all[k], all[k + 1], all[k + 2], all[k + 3]});

    logging::warning(
      "The steady state is unstable: it lies past a buckling load, and the "
      "least disturbance would move the solid away from it, most at " +
      level.domain.mesh.to_string({best[1], best[2], best[3]}) +
      ". To find a stable state, solve in time with BDF2, and raise the loads "
      "slowly.");
  }

  template class StabilityCheck<2>;
  template class StabilityCheck<3>;
} // namespace monofsi
