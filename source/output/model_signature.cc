#include <monofsi/output/model_signature.h>

namespace monofsi
{
  namespace
  {
    /// The loads are sampled at so many times, and a solid at so many cells.
    constexpr unsigned int n_signature_samples = 16;

    void
    add_response(const Domain        &domain,
                 const Material      &material,
                 std::vector<double> &numbers)
    {
      numbers.insert(
        numbers.end(),
        {material.density, material.solid_viscosity, 1. * material.stabilized});
      if (!material.is_solid())
        {
          // The squares of shear rates, over the range of any system of units.
          for (const double square : {0., 1e-6, 1., 1e6})
            numbers.push_back(material.viscosity->evaluate(square, nullptr));
          return;
        }

      // Any strain will do that stretches each direction a little.
      const double strain[6] = {0.03, 0.02, 0.01, 0.004, 0.003, 0.002};
      const std::vector<unsigned int> cells =
        domain.mesh.cells_of(material.regions, "");
      const UnitCell &unit = *domain.mesh.unit;
      for (std::size_t k = 0; k < cells.size();
           k += cells.size() / n_signature_samples + 1)
        {
          const auto [fibers, stiffness] =
            domain.properties(cells[k], unit.nodes[unit.center].position);
          double stress[6];
          numbers.push_back(stiffness * material.law->evaluate(
                                          3, strain, fibers, stress, nullptr));
        }
      numbers.push_back(material.law->lambda);
    }

    void
    add_response(const BoundaryCondition &condition,
                 const Step              &step,
                 std::vector<double>     &numbers)
    {
      numbers.insert(numbers.end(),
                     {1. * static_cast<int>(condition.motion),
                      1. * static_cast<int>(condition.inflow),
                      1. * static_cast<int>(condition.load),
                      condition.backflow});
      if (condition.outlet)
        numbers.insert(numbers.end(),
                       {condition.outlet->resistance(step),
                        condition.outlet->stored_value(step, 1, 0),
                        condition.outlet->stored_value(step, 0, 1)});
    }

    void
    add_force(const Domain            &domain,
              const BoundaryCondition &condition,
              const double             time,
              std::vector<double>     &numbers)
    {
      const CellFace face = domain.faces_of(condition).at(0);
      BoundaryPoint  point{domain.mesh.center(face), time, {}, {}, {}, {}, 1.};
      for (unsigned int k = 0; k < domain.mesh.dim; ++k)
        {
          point.normal[k]       = domain.mesh.normal(face)[k];
          point.displacement[k] = 1e-3 * (k + 1) * domain.diameter;
          point.velocity[k]     = point.relative_velocity[k] =
            point.displacement[k] / time;
        }
      const BoundaryPoint::Vector force = condition.force(point);
      for (unsigned int k = 0; k < domain.mesh.dim; ++k)
        numbers.push_back(force[k].val());
    }
  } // namespace

  std::vector<double>
  model_signature(const Domain       &domain,
                  const LoadHistory  &loads,
                  const TimeSettings &time,
                  const double        now)
  {
    if (now == 0)
      return {};

    std::vector<double> numbers = {1. * static_cast<int>(time.scheme),
                                   time.step,
                                   time.theta,
                                   time.error_tolerance.value_or(0)};
    for (const Material &material : domain.materials)
      add_response(domain, material, numbers);

    Step step;
    step.time = now;
    step.size = time.step;
    step.rate = step.end_rate = 1 / time.step;
    for (const BoundaryCondition &condition : domain.conditions)
      {
        add_response(condition, step, numbers);
        if (condition.force)
          add_force(domain, condition, now, numbers);
      }

    // Multiples of the golden ratio never fall in step with a period.
    const double golden_ratio = (1 + std::sqrt(5.)) / 2;
    for (unsigned int k = 0; k < n_signature_samples; ++k)
      for (const double value :
           loads.values(now * (1 - std::fmod(k * golden_ratio, 1))))
        numbers.push_back(value);

    // JSON has finite numbers only.
    for (double &number : numbers)
      number = std::isfinite(number) ? number : 0;
    return numbers;
  }

  bool
  are_same_samples(const std::vector<double> &a, const std::vector<double> &b)
  {
    return std::equal(
      a.begin(), a.end(), b.begin(), b.end(), [](double x, double y) {
        return std::abs(x - y) <= 1e-9 * std::abs(y);
      });
  }
} // namespace monofsi
