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
    , differentiation(differentiation)
  {
    const Timer timer("unknowns");
    for (unsigned int l = 0; l < hierarchy->n_levels(); ++l)
      {
        levels.push_back(std::make_unique<Level<dim>>(
          domain, l, pressure_space, hierarchy->number_unknowns(l)));
        equations.push_back(
          std::make_unique<Equations<dim>>(*levels[l], differentiation));
        const Timer transfer_timer("transfer_setup");
        if (l > 0)
          transfers.push_back(
            hierarchy->make_transfer(*levels[l - 1], *levels[l]));
      }
  }

  template <int dim>
  void
  Discretization<dim>::push_level(const Numbering<dim> &numbering)
  {
    const Timer       timer("unknowns");
    const Level<dim> &below = *levels.back();

    // All parts are made before any is added, in case the memory runs out.
    auto level = std::make_unique<Level<dim>>(
      below.domain, below.index + 1, below.pressure_space, numbering);
    auto its_equations =
      std::make_unique<Equations<dim>>(*level, differentiation);
    auto transfer = interpolation_between(below, *level);
    levels.push_back(std::move(level));
    equations.push_back(std::move(its_equations));
    transfers.push_back(std::move(transfer));
  }

  template <int dim>
  void
  Discretization<dim>::pop_level()
  {
    transfers.pop_back();
    equations.pop_back();
    levels.pop_back();
  }

  template <int dim>
  void
  Discretization<dim>::prolongate(const unsigned int fine_level,
                                  Vector            &fine,
                                  const Vector      &coarse) const
  {
    const Timer timer("transfer");
    transfer(fine_level).prolongate(fine, coarse);
  }

  // [restriction]
  template <int dim>
  void
  Discretization<dim>::restrict_residual(const unsigned int fine_level,
                                         Vector            &coarse,
                                         const Vector      &fine) const
  {
    const Timer timer("transfer");
    transfer(fine_level).restrict_and_add(coarse, fine);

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
    transfer(fine_level).coarsen(coarse, fine);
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
