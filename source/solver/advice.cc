#include <monofsi/base/parallel.h>
#include <monofsi/discretization/face_values.h>
#include <monofsi/mesh/quality.h>
#include <monofsi/solver/advice.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// A cell with a lower scaled Jacobian counts as a sliver.
    constexpr double sliver_quality = 0.05;

    /// Above this, a flow that is not stabilised has wiggles.
    constexpr double coarse_reynolds_number = 50;

    /// Inflow with this share of the greatest speed is taken for a jet.
    constexpr double jet_share = 0.8;

    template <int dim>
    double
    greatest_cell_reynolds_number(const Equations<dim> &equations)
    {
      const Level<dim> &level    = equations.level;
      double            greatest = 0;
      for (const auto &cell : level.cells)
        if (const Material &fluid = *cell.material; !fluid.is_solid())
          {
            const double h =
              std::pow(level.unit.measure() * determinant(level.axes_of(cell)),
                       1. / dim);
            const double u = equations.iterate()
                               .template relative_velocity<dim>(
                                 level.offsets[cell.nodes[level.unit.center]])
                               .norm();
            greatest =
              std::max(greatest,
                       fluid.density * u * h /
                         fluid.viscosity->evaluate(u * u / (h * h), nullptr));
          }
      return parallel::max(greatest);
    }
  } // namespace

  template <int dim>
  std::string
  advice_for_multigrid(const Equations<dim> &equations)
  {
    const CoarseMesh &mesh = equations.level.domain.mesh;
    std::string       advice;
    if (const double reynolds = greatest_cell_reynolds_number(equations);
        reynolds > coarse_reynolds_number && !equations.iterate().stabilized)
      advice += fmt::format("the cells' Reynolds number reaches {:.0f}, so set "
                            "Fluid/Stabilization = SUPG; ",
                            reynolds);
    if (const auto [value, cell] = measure_quality(mesh).least_scaled_jacobian;
        value < sliver_quality)
      advice += fmt::format("element {} at {} is a sliver with a scaled "
                            "Jacobian of {:.2g}, so mesh that part again; ",
                            mesh.element_ids[cell],
                            mesh.to_string(mesh.center(cell)),
                            value);
    return advice + "a direct solver, Solver/Linear/Method = direct, may help";
  }

  template <int dim>
  std::string
  advice_for_openings(const Equations<dim> &equations)
  {
    const Level<dim> &level    = equations.level;
    const auto        velocity = [&](const unsigned int offset) {
      return equations.iterate().template relative_velocity<dim>(offset);
    };
    if (!(greatest_cell_reynolds_number(equations) > coarse_reynolds_number))
      return "";

    double fastest = 0;
    for (const unsigned int offset : level.offsets)
      fastest = std::max(fastest, velocity(offset).norm());
    fastest = parallel::max(fastest);

    for (const BoundaryCondition &condition : level.domain.conditions)
      if (condition.is_open() && condition.backflow == 0)
        {
          double entering = 0;
          for (const auto &face :
               face_values_on(level, level.domain.faces_of(condition)))
            for (const unsigned int offset : face.offsets)
              if (!level.solid[offset] && velocity(offset) * face.areas[0] < 0)
                entering = std::max(entering, velocity(offset).norm());
          if (parallel::max(entering) > jet_share * fastest)
            return fmt::format(
              " Fluid enters through 'Boundary {}' at up to {:.3g} m/s; "
              "'Backflow stabilization = 1' would calm it.",
              condition.section.label(),
              parallel::max(entering));
        }
    return "";
  }

  template std::string
  advice_for_openings(const Equations<2> &);
  template std::string
  advice_for_openings(const Equations<3> &);
  template std::string
  advice_for_multigrid(const Equations<2> &);
  template std::string
  advice_for_multigrid(const Equations<3> &);
} // namespace monofsi
