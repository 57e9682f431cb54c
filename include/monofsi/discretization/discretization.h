#pragma once

#include <monofsi/discretization/equations.h>

#include <memory>
#include <vector>

namespace monofsi
{
  /// The mesh's hierarchy, the finite element, and the equations on each
  /// level. deal.II's classes for these stay inside the source file, since
  /// their headers take longer to compile than most of our files.
  template <int dim>
  class Discretization
  {
  public:
    /// Refines @p mesh, after turning its cells as deal.II needs them.
    Discretization(CoarseMesh &mesh, unsigned int n_levels);
    ~Discretization();

    /// Numbers the unknowns of all levels, and sets up their equations.
    void
    setup_dofs(const Domain   &domain,
               Differentiation differentiation,
               PressureSpace   pressure_space);

    unsigned int
    n_levels() const
    {
      return levels.size();
    }

    Equations<dim> &
    operator[](const unsigned int level) const
    {
      return *equations[level];
    }

    Equations<dim> &
    finest() const
    {
      return *equations.back();
    }

    const dealii::DoFHandler<dim, dim> &
    dof_handler() const;

    /// Interpolates from the level below @p fine_level. Displacement and
    /// velocity stay the same functions, and the pressure nearly so.
    void
    prolongate(unsigned int  fine_level,
               Vector       &fine,
               const Vector &coarse) const;

    /// Adds the transpose of that.
    void
    restrict_and_add(unsigned int  fine_level,
                     Vector       &coarse,
                     const Vector &fine) const;

    /// The state on the level below that has the same values at its nodes, and
    /// the best fit to the pressure.
    Vector
    coarsen(unsigned int fine_level, const Vector &fine) const;

  private:
    struct DealII;
    std::unique_ptr<DealII> deal_ii;

    std::vector<std::unique_ptr<Level<dim>>>     levels;
    std::vector<std::unique_ptr<Equations<dim>>> equations;
  };

  /// The number of unknowns on a level, without building it.
  double
  count_unknowns(const CoarseMesh &mesh, unsigned int level);
} // namespace monofsi
