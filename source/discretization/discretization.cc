#include <monofsi/base/timer.h>
#include <monofsi/discretization/discretization.h>

namespace monofsi
{
  template <int dim>
  Discretization<dim>::Discretization(
    std::unique_ptr<Hierarchy<dim>> own_hierarchy,
    const Domain                   &domain,
    const Differentiation           differentiation,
    const PressureSpace             pressure_space)
    : hierarchy(std::move(own_hierarchy))
  {
    const Timer timer("unknowns");
    for (unsigned int l = 0; l < hierarchy->n_levels(); ++l)
      {
        levels.push_back(std::make_unique<Level<dim>>(
          domain, l, pressure_space, hierarchy->number_unknowns(l)));
        equations.push_back(
          std::make_unique<Equations<dim>>(*levels[l], differentiation));
      }
  }

  template <int dim>
  void
  Discretization<dim>::prolongate(const unsigned int fine_level,
                                  Vector            &fine,
                                  const Vector      &coarse) const
  {
    const Timer timer("transfer");
    hierarchy->prolongate(
      *levels[fine_level - 1], *levels[fine_level], fine, coarse);
  }

  // [restriction]
  template <int dim>
  void
  Discretization<dim>::restrict_residual(const unsigned int fine_level,
                                         Vector            &coarse,
                                         const Vector      &fine) const
  {
    const Timer timer("transfer");
    hierarchy->restrict_and_add(
      *levels[fine_level - 1], *levels[fine_level], coarse, fine);

    // So far this is the transpose of the prolongation, which is wrong on the
    // interface. A coarse node there has collected the residuals of mesh motion
    // from the fine fluid nodes near it, into its row u = dd/dt. That row may
    // take from fine solid nodes only, and at those its residual is zero.
    equations[fine_level - 1]->constraints.remove_rows(coarse);
  }
  // [restriction]

  template <int dim>
  Vector
  Discretization<dim>::coarsen(const unsigned int fine_level,
                               const Vector      &fine) const
  {
    const Timer timer("transfer");
    Vector      coarse = levels[fine_level - 1]->make_vector();
    hierarchy->coarsen(
      *levels[fine_level - 1], *levels[fine_level], coarse, fine);
    return coarse;
  }

  template <int dim>
  Vector
  Discretization<dim>::refine(Vector             vector,
                              const unsigned int from,
                              const unsigned int to) const
  {
    for (unsigned int l = from + 1; l <= to; ++l)
      {
        Vector fine = levels[l]->make_vector();
        prolongate(l, fine, vector);
        vector.swap(fine);
      }
    return vector;
  }

  template class Discretization<2>;
  template class Discretization<3>;
} // namespace monofsi
