#include <monofsi/discretization/point_jacobians.h>

namespace monofsi
{
  /// Compilers do not vectorise Sacado's loops over derivatives. So each
  /// derivative of this number is a Pack, whose lanes hold several of ours. All
  /// lanes have the same value.
  template <int dim>
  using WideDual = Dual<Pack, PointJacobian<dim>::padded_size / Pack::size>;
} // namespace monofsi

MONOFSI_DEFINE_TENSOR_NORMS(monofsi::WideDual<2>)
MONOFSI_DEFINE_TENSOR_NORMS(monofsi::WideDual<3>)

namespace monofsi
{
  template <int dim>
  [[gnu::flatten]] void
  differentiate_directly(const PointFunction<dim> &function,
                         PointJacobian<dim>       *jacobians)
  {
    using Number    = WideDual<dim>;
    constexpr int n = PointJacobian<dim>::padded_size / Pack::size;

    Pack seeds[PointJacobian<dim>::size][n] = {};
    for (unsigned int i = 0; i < PointJacobian<dim>::size; ++i)
      set_lane(seeds[i][i / Pack::size], i % Pack::size, 1);

    for (unsigned int q = 0; q < function.n_points(); ++q)
      function(
        q,
        [&](const unsigned int i) {
          Number x(function.input(q, i));
          for (int k = 0; k < n; ++k)
            x.fastAccessDx(k) = seeds[i][k];
          return x;
        },
        [&](const unsigned int i, const Number &f) {
          for (int k = 0; k < n; ++k)
            f.fastAccessDx(k).store(&jacobians[q].entries[i][k * Pack::size]);
        });
  }

  template void
  differentiate_directly(const PointFunction<2> &, PointJacobian<2> *);
  template void
  differentiate_directly(const PointFunction<3> &, PointJacobian<3> *);
} // namespace monofsi
