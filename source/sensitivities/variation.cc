#include <monofsi/input/formula_calculus.h>
#include <monofsi/sensitivities/variation.h>

namespace monofsi
{
  namespace
  {
    bool
    enters_steady_equations(const DependentParameter &parameter)
    {
      const std::string &kind = parameter.section_kind;
      if (kind == "Fluid" || kind == "Solid")
        return parameter.name != "Initial velocity";
      return kind == "Boundary" || kind == "Prestress";
    }
  } // namespace

  Variation::Variation(const Case          &input,
                       const ParameterList &all,
                       std::string          name)
    : input(input)
    , constant(std::move(name))
    , probe_slopes(input.output.probes.size())
  {
    using Kind = prm::Computation::Kind;
    for (const DependentParameter &parameter : all)
      {
        const Formula &formula = parameter.computation.formula;
        if (!FormulaCalculus(formula).depends_on(constant))
          continue;

        if (parameter.computation.kind == Kind::integer)
          {
            if (slope_of(parameter).norm() > 0)
              throw NoDerivative("no value near its own is valid: '" +
                                 parameter.path + "' must be an integer.");
          }
        else if (parameter.path == "Mesh/Scale")
          {
            if (slope_of(parameter).norm() > 0)
              throw NoDerivative(
                "it enters 'Mesh/Scale', and the mesh must stay as it is.");
          }
        else if (parameter.section_kind == "Probe")
          {
            for (std::size_t k = 0; k < probe_slopes.size(); ++k)
              if (input.output.probes[k].section.label() ==
                  parameter.section_label)
                probe_slopes[k] = slope_of(parameter);
          }
        else if (enters_steady_equations(parameter) &&
                 (formula.depends_on_space() || slope_of(parameter).norm() > 0))
          parameters.push_back(parameter);
      }
  }

  Vector3
  Variation::slope_of(const DependentParameter &parameter) const
  {
    const Formula &formula = parameter.computation.formula;
    if (const std::string fault =
          FormulaCalculus::Smoothness(formula, constant).fault_at({});
        !fault.empty())
      throw NoDerivative("'" + parameter.path + "' has " + fault +
                         " at its present value.");
    return FormulaCalculus(formula).derivative(constant).vector({}, 0);
  }

  std::unique_ptr<const Case>
  Variation::varied_case(const ParameterList &varied, const double step) const
  {
    Parameters copy =
      DependentParameter::linearize(input.parameters, varied, constant, step);
    copy.set("Sensitivities/Constants=");
    return std::make_unique<const Case>(copy);
  }

  double
  Variation::small_step(const DependentParameter &parameter) const
  {
    const Formula &formula = parameter.computation.formula;
    double value = std::abs(input.parameters.constant(constant)), slope = 1;
    if (!formula.depends_on_space())
      {
        value = Vector3(formula.vector({}, 0)).norm();
        slope = slope_of(parameter).norm();
      }

    // A value that is zero, or zero but for underflow, gives no scale. Then
    // any step will do as a start.
    constexpr double tiniest = 1e-30;
    return small_part * (value > tiniest ? value : 1) / slope;
  }
} // namespace monofsi
