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

    /// Calls `visit(offset)` for the displacements of the owned solid nodes.
    template <int dim, typename Visitor>
    void
    for_solid_displacements(const Level<dim> &level, const Visitor &visit)
    {
      for (unsigned int i = 0; i < level.fields.size(); ++i)
        if (level.solid[i] && level.fields[i] == Field::displacement)
          visit(i);
    }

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
      for_solid_displacements(level, [&](const unsigned int i) {
        sum += a.local_element(i) * b.local_element(i + shift);
      });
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
    for_solid_displacements(equations.level, [&](const unsigned int i) {
      force.local_element(velocity_of<dim>(i)) = shape.local_element(i);
    });
    equations.constraints.remove_rows(force);
    if (roughly)
      linear.solve_roughly(result, force);
    else if (!linear.solve(result, force, reduction))
      return std::nullopt;
    return result;
  }

  template <int dim>
  double
  StabilityCheck<dim>::find_mode(const unsigned int index)
  {
    const Level<dim> &level = discretization[index].level;
    Vector            next  = level.make_vector();
    std::mt19937      random(parallel::rank());
    for_solid_displacements(level, [&](const unsigned int i) {
      next.local_element(i) = std::uniform_real_distribution<>(-1, 1)(random);
    });

    // The first response replaces the random numbers by a smooth shape.
    std::vector<Vector> basis;
    Eigen::MatrixXd     H =
      Eigen::MatrixXd::Zero(n_arnoldi_steps + 1, n_arnoldi_steps);
    for (int k = -1; k < n_arnoldi_steps; ++k)
      {
        const std::optional<Vector> solved =
          response(index, next, arnoldi_accuracy, linear.has_rough_form());
        if (!solved)
          return 0;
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
      return 0;

    const Eigen::EigenSolver<Eigen::MatrixXd> ritz(H.topLeftCorner(n, n));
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

    mode_level = index;
    mode       = level.make_vector();
    for (int k = 0; k < n; ++k)
      mode.add(ritz.eigenvectors()(k, chosen).real(), basis[k]);
    return values[chosen].real();
  }

  template <int dim>
  double
  StabilityCheck<dim>::stiffness_at_rest() const
  {
    Equations<dim> &equations = discretization[mode_level];
    const Vector    solution  = equations.iterate().now;
    Vector          force     = equations.level.make_vector();
    equations.set_state(force);
    equations.vmult(force, mode);
    equations.set_state(solution);
    return solid_product(equations.level, mode, force, velocity_of<dim>(0)) /
           solid_product(equations.level, mode, mode);
  }

  template <int dim>
  void
  StabilityCheck<dim>::examine(const unsigned int level)
  {
    const Timer timer("stability");
    const bool  finest = level + 1 == discretization.n_levels();
    if (!std::exchange(is_screened, true))
      {
        // The search may run on the vertex level, with a matrix that must be up
        // to date.
        const bool is_final = finest && !linear.has_rough_form();
        if (linear.has_rough_form())
          linear.policy().discard();
        const double eigenvalue = find_mode(level);
        is_suspect              = eigenvalue != 0 &&
                     (eigenvalue < 0 ||
                      1 / eigenvalue < suspect_share * stiffness_at_rest());
        if (is_final && eigenvalue < 0)
          warn();
        if (is_final)
          return;
      }
    if (!finest || !is_suspect)
      return;

    mode       = discretization.refine(mode, mode_level, level);
    mode_level = level;
    const std::optional<Vector> solved = response(level, mode, 1e-2, false);
    if (solved && solid_product(discretization[level].level, mode, *solved) < 0)
      warn();
  }

  template <int dim>
  void
  StabilityCheck<dim>::warn() const
  {
    const Level<dim>     &level = discretization[mode_level].level;
    std::array<double, 4> best{};
    for (unsigned int node = 0; node < level.n_row_nodes; ++node)
      if (const unsigned int i = level.offsets[node];
          level.owns(i) && level.solid[i])
        {
          const Coordinates x = Vector3(level.positions[node]);
          best                = std::max(
            best, {to_tensor<dim>(mode.begin() + i).norm(), x[0], x[1], x[2]});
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
