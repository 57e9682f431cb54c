#include <monofsi/base/parallel.h>
#include <monofsi/discretization/face_values.h>
#include <monofsi/input/text.h>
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

  std::string
  advice_for_spoilt_cell(const Domain &domain, const bool is_solid)
  {
    if (is_solid)
      return "The solid is strained more than its cells can follow there. If "
             "that is at a sharp corner, or at the end of a clamp or load, "
             "round the corner or spread the load.";
    if (domain.materials[0].mesh_motion == MeshMotion::linear)
      return "'Fluid/Mesh motion = linear' lets cells fold; 'hyperelastic' "
             "follows a much larger motion.";
    return "The fluid's mesh cannot follow the motion any further. If a gap "
           "closes there, the loads must leave it open, since the equations "
           "have no contact. Otherwise make the mesh for a shape nearer to the "
           "deformed one.";
  }

  template <int dim>
  std::string
  advice_for_limit_point(const Equations<dim> &equations, const double load)
  {
    const Domain            &domain = equations.level.domain;
    std::vector<std::string> values;
    const auto add = [&](const std::string &name, const Formula &formula) {
      if (formula.depends_on_space() || formula.is_zero())
        return;
      const Vector3 value = load * Vector3(formula.vector({}, 0));
      values.push_back(
        fmt::format("{} has the size {:.5g}", name, value.norm()));
    };
    for (const BoundaryCondition &condition : domain.conditions)
      add("the " + condition.type_name + " of 'Boundary " +
            condition.section.label() + "'",
          condition.value);
    for (const Material &material : domain.materials)
      if (material.is_solid())
        add("the body force of 'Solid " + material.section.label() + "'",
            material.body_force);

    // A flow that its mesh does not resolve has limit points of its own.
    if (const double reynolds = greatest_cell_reynolds_number(equations);
        reynolds > coarse_reynolds_number)
      return fmt::format("The steady states turn back at a limit point, at "
                         "{:.4g} % of the loads. The cells' Reynolds number "
                         "reaches {:.0f}, so that may be the mesh's doing. {}",
                         100 * load,
                         reynolds,
                         advice_for_steady_state(domain));

    return fmt::format(
      "The solid has a limit point at {:.4g} % of the loads{}: it gives way "
      "there without any more load, and snaps through or keeps growing. Lower "
      "the loads, prescribe a displacement in their place, or solve in time.",
      100 * load,
      values.empty() ? "" : ", where " + join(values, " and "));
  }

  std::string
  advice_for_steady_state(const Domain &domain)
  {
    const Material &fluid = domain.materials[0];
    if (fluid.is_solid())
      return "There may be none near the last one; solve in time, and raise "
             "the loads slowly.";
    return fmt::format(
      "There may be none; try a finer mesh, {}or solve in time.",
      fluid.stabilized ? "" : "Fluid/Stabilization = SUPG, ");
  }

  template std::string
  advice_for_limit_point(const Equations<2> &, double);
  template std::string
  advice_for_limit_point(const Equations<3> &, double);
  template std::string
  advice_for_openings(const Equations<2> &);
  template std::string
  advice_for_openings(const Equations<3> &);
  template std::string
  advice_for_multigrid(const Equations<2> &);
  template std::string
  advice_for_multigrid(const Equations<3> &);
} // namespace monofsi
