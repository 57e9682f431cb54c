#include <monofsi/discretization/point_jacobians.h>

// deal.II asks its own compiler whether it accepts Sacado's complex numbers.
// Clang does not, and we need none.
#undef DEAL_II_TRILINOS_CXX_SUPPORTS_SACADO_COMPLEX_RAD
#include <deal.II/differentiation/ad/ad_helpers.h>

MONOFSI_DEFINE_TENSOR_NORMS(Sacado::Fad::DFad<double>)

namespace monofsi
{
  template <int dim>
  void
  differentiate_with_helpers(const PointFunction<dim> &function,
                             PointJacobian<dim>       *jacobians)
  {
    namespace AD = dealii::Differentiation::AD;
    using Helper = AD::VectorFunction<dim, AD::NumberTypes::sacado_dfad>;
    using Number = typename Helper::ad_type;

    constexpr unsigned int n_in = PointJacobian<dim>::size, n_out = n_in - dim;
    std::vector<double>    inputs(n_in);
    std::vector<Number>    outputs(n_out);
    dealii::FullMatrix<double> jacobian(n_out, n_in);

    for (unsigned int q = 0; q < function.n_points(); ++q)
      {
        for (unsigned int i = 0; i < n_in; ++i)
          inputs[i] = function.input(q, i);

        Helper helper(n_in, n_out);
        helper.register_independent_variables(inputs);
        const std::vector<Number> &variables = helper.get_sensitive_variables();
        function(
          q,
          [&](unsigned int i) { return variables[i]; },
          [&](unsigned int i, const Number &f) { outputs[i] = f; });
        helper.register_dependent_variables(outputs);
        helper.compute_jacobian(jacobian);

        for (unsigned int i = 0; i < n_out; ++i)
          std::copy_n(&jacobian(i, 0), n_in, jacobians[q].entries[i]);
      }
  }

  template void
  differentiate_with_helpers(const PointFunction<2> &, PointJacobian<2> *);
  template void
  differentiate_with_helpers(const PointFunction<3> &, PointJacobian<3> *);
} // namespace monofsi
