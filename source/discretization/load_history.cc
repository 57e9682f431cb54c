#include <monofsi/base/errors.h>
#include <monofsi/discretization/load_history.h>

#include <Eigen/Core>

#include <algorithm>

namespace monofsi
{
  namespace
  {
    /// The centres of at most a few dozen of some cells or faces.
    template <typename Member>
    std::vector<Coordinates>
    some_centers(const CoarseMesh          &mesh,
                 const std::vector<Member> &members,
                 const Formula             &formula)
    {
      const std::size_t stride =
        formula.depends_on_space() ? members.size() / 32 + 1 : members.size();
      std::vector<Coordinates> points;
      for (std::size_t k = 0; k < members.size(); k += stride)
        points.push_back(mesh.center(members[k]));
      return points;
    }
  } // namespace

  LoadHistory::LoadHistory(const Domain &domain)
    : prestress(domain.prestress)
  {
    for (const Material &material : domain.materials)
      loads.push_back({material.body_force,
                       some_centers(domain.mesh,
                                    domain.mesh.cells_of(material.regions, ""),
                                    material.body_force),
                       0});

    for (const BoundaryCondition &condition : domain.conditions)
      loads.push_back(
        {condition.value,
         some_centers(domain.mesh, domain.faces_of(condition), condition.value),
         condition.is_driven()       ? 2U :
         condition.prescribes_flow() ? 1U :
                                       0U});
  }

  std::vector<double>
  LoadHistory::Load::values(const double time) const
  {
    std::vector<double> result;
    try
      {
        for (const Coordinates &x : points)
          for (const double value : formula.vector(x, time))
            result.push_back(value);
      }
    catch (const InputError &)
      {
        result.assign(3 * points.size(), std::nan(""));
      }
    return result;
  }

  bool
  LoadHistory::Load::jumps_between(const double earlier,
                                   const double later) const
  {
    // We compute how much the force changes from step to step, over nine steps
    // with the one in question in the middle. A jump shows in at most three of
    // these changes, so their median tells what a smooth change looks like.
    constexpr int   n_changes = 9;
    const int       n_times   = n_changes + 1 + static_cast<int>(order);
    Eigen::MatrixXd samples(3 * points.size(), n_times);
    double          size = 0;
    for (int k = 0; k < n_times; ++k)
      {
        const double time =
          (earlier + later) / 2 + (later - earlier) * (k - (n_times - 1) / 2.);
        samples.col(k) =
          Eigen::VectorXd::Map(values(time).data(), samples.rows());
        size = std::fmax(size, samples.col(k).norm());
      }
    while (samples.cols() > n_changes)
      samples = (samples.rightCols(samples.cols() - 1) -
                 samples.leftCols(samples.cols() - 1))
                  .eval();

    std::vector<double> changes;
    for (int k = 0; k < n_changes; ++k)
      if (const double change = samples.col(k).norm(); std::isfinite(change))
        changes.push_back(change);
    if (changes.empty())
      return false;
    std::sort(changes.begin(), changes.end());
    return samples.col(n_changes / 2).norm() >
           5 * changes[changes.size() / 2] + 1e-12 * size;
  }

  bool
  LoadHistory::jumps_between(const double earlier, const double later) const
  {
    return std::any_of(loads.begin(), loads.end(), [&](const Load &load) {
      return load.formula.depends_on_time() &&
             load.jumps_between(earlier, later);
    });
  }

  std::vector<double>
  LoadHistory::values(const double time) const
  {
    std::vector<double> result;
    for (const Load &load : loads)
      for (const double value : load.values(time))
        result.push_back(std::isfinite(value) ? value : 0);
    if (prestress != 0)
      result.push_back(prestress);
    return result;
  }
} // namespace monofsi
